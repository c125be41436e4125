// Apache Jena as an endpoint on loopback. PUT /store takes TriG, and /sparql answers SELECT.

import com.sun.net.httpserver.HttpExchange;
import com.sun.net.httpserver.HttpServer;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import org.apache.jena.query.*;
import org.apache.jena.riot.Lang;
import org.apache.jena.riot.RDFDataMgr;
import org.apache.jena.sparql.core.DynamicDatasets;

public class Jena {
    static Dataset data = DatasetFactory.createTxnMem();

    public static void main(String[] arguments) throws IOException {
        System.setProperty("sun.net.httpserver.nodelay", "true");
        var address = new InetSocketAddress(InetAddress.getLoopbackAddress(), Integer.parseInt(arguments[0]));
        var server = HttpServer.create(address, 0);
        server.createContext("/", exchange -> {
            var body = new ByteArrayOutputStream();
            int status = 200;
            try {
                answer(exchange, body);
            } catch (RuntimeException error) {
                status = 400;
                body.reset();
                body.write(error.toString().getBytes(StandardCharsets.UTF_8));
            }
            exchange.sendResponseHeaders(status, 0);
            body.writeTo(exchange.getResponseBody());
            exchange.close();
        });
        server.start();
    }

    static void answer(HttpExchange exchange, ByteArrayOutputStream body) throws IOException {
        if (exchange.getRequestMethod().equals("PUT")) {
            data = DatasetFactory.createTxnMem();
            RDFDataMgr.read(data, exchange.getRequestBody(), Lang.TRIG);
            return;
        }
        var form = exchange.getRequestMethod().equals("GET")
                ? exchange.getRequestURI().getRawQuery()
                : new String(exchange.getRequestBody().readAllBytes(), StandardCharsets.UTF_8);
        var query = QueryFactory.create(URLDecoder.decode(form.substring("query=".length()), StandardCharsets.UTF_8));
        // As in Fuseki, FROM picks among the graphs that are here, and loads nothing.
        var graphs = DynamicDatasets.dynamicDataset(query.getDatasetDescription(), data, false);
        query.getGraphURIs().clear();
        query.getNamedGraphURIs().clear();
        try (var execution = QueryExecutionFactory.create(query, graphs)) {
            ResultSetFormatter.outputAsXML(body, execution.execSelect());
        }
        exchange.getResponseHeaders().set("Content-Type", "application/sparql-results+xml");
    }
}
