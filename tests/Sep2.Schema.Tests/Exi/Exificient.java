import com.siemens.ct.exi.core.EncodingOptions;
import com.siemens.ct.exi.core.helpers.DefaultEXIFactory;
import com.siemens.ct.exi.grammars.GrammarFactory;
import com.siemens.ct.exi.main.api.sax.EXIResult;
import com.siemens.ct.exi.main.api.sax.EXISource;
import java.io.File;
import java.io.FileInputStream;
import java.io.FileOutputStream;
import javax.xml.parsers.SAXParserFactory;
import javax.xml.transform.TransformerFactory;
import javax.xml.transform.stream.StreamResult;
import org.xml.sax.InputSource;

/** Takes an XSD, a schemaId and a folder. Encodes each NAME.xml to NAME.xml.out, and decodes each NAME.exi to NAME.exi.out. */
public class Exificient {
    public static void main(String[] arguments) throws Exception {
        var grammars = GrammarFactory.newInstance().createGrammars(arguments[0]);
        grammars.setSchemaId(arguments[1]);
        var factory = DefaultEXIFactory.newInstance();
        factory.setGrammars(grammars);
        factory.setSchemaIdResolver(schemaId -> grammars);
        factory.getEncodingOptions().setOption(EncodingOptions.INCLUDE_OPTIONS);
        factory.getEncodingOptions().setOption(EncodingOptions.INCLUDE_SCHEMA_ID);
        var parser = SAXParserFactory.newDefaultNSInstance().newSAXParser().getXMLReader();
        var copier = TransformerFactory.newInstance().newTransformer();

        for (File file : new File(arguments[2]).listFiles()) {
            try (var input = new FileInputStream(file); var output = new FileOutputStream(file + ".out")) {
                if (file.getName().endsWith(".xml")) {
                    var encoder = new EXIResult(factory);
                    encoder.setOutputStream(output);
                    parser.setContentHandler(encoder.getHandler());
                    parser.parse(new InputSource(input));
                } else {
                    var decoder = new EXISource(factory);
                    decoder.setInputSource(new InputSource(input));
                    copier.transform(decoder, new StreamResult(output));
                }
            } catch (Exception fault) {
                throw new IllegalStateException(file.getName(), fault);
            }
        }
    }
}
