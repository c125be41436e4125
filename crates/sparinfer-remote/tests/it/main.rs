mod mock;
mod paging;
mod protocol;
