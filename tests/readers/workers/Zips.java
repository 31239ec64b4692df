import java.io.BufferedReader;
import java.io.File;
import java.io.FileInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.TreeMap;
import java.util.jar.JarFile;
import java.util.jar.JarInputStream;
import java.util.jar.Manifest;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;
import java.util.zip.ZipInputStream;

/** Java's readers: those that go by the directory, and those that read a stream. */
public class Zips {
    public static void main(String[] arguments) throws IOException {
        var input = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String line; (line = input.readLine()) != null; ) {
            String[] fields = line.split("\t");
            try {
                read(fields[0], new File(fields[1]), Path.of(fields[2]));
                System.out.println("ok");
            } catch (Exception error) {
                System.out.println(error.toString().replaceAll("\\s", " "));
            }
        }
    }

    static void read(String reader, File archive, Path folder) throws IOException {
        switch (reader) {
            case "ZipFile":
                try (var zip = new ZipFile(archive)) {
                    writeAll(zip, folder);
                }
                break;
            case "JarFile":
                try (var jar = new JarFile(archive)) {
                    writeAll(jar, folder);
                    writeAttributes(jar.getManifest(), folder);
                }
                break;
            case "ZipInputStream":
                try (var zip = new ZipInputStream(new FileInputStream(archive))) {
                    writeAll(zip, folder);
                }
                break;
            case "JarInputStream":
                try (var file = new FileInputStream(archive); var jar = new JarInputStream(file)) {
                    // It skips this folder's entry only if that comes first.
                    Files.createDirectories(folder.resolve("META-INF"));
                    writeAll(jar, folder);
                    writeAttributes(jar.getManifest(), folder);
                }
                break;
            default:
                throw new IllegalArgumentException(reader);
        }
    }

    static void writeAll(ZipFile zip, Path folder) throws IOException {
        for (ZipEntry entry : Collections.list(zip.entries())) {
            write(entry, zip.getInputStream(entry), folder);
        }
    }

    static void writeAll(ZipInputStream zip, Path folder) throws IOException {
        for (ZipEntry entry; (entry = zip.getNextEntry()) != null; ) {
            write(entry, zip, folder);
        }
    }

    static void write(ZipEntry entry, InputStream content, Path folder) throws IOException {
        Path path = folder.resolve(entry.getName()).normalize();
        if (!path.startsWith(folder)) {
            throw new IOException("outside the folder: " + entry.getName());
        }
        if (entry.isDirectory()) {
            Files.createDirectories(path);
        } else {
            Files.createDirectories(path.getParent());
            Files.write(path, content.readAllBytes());
        }
    }

    /** What Java makes of the manifest becomes a file, so that it is compared with the rest. */
    static void writeAttributes(Manifest manifest, Path folder) throws IOException {
        if (manifest != null) {
            var attributes = new TreeMap<String, Object>();
            manifest.getMainAttributes().forEach((name, value) -> attributes.put(name.toString(), value));
            attributes.remove("Built-By"); // Erased by design.
            Files.writeString(folder.resolve("(main attributes)"), attributes.toString());
        }
    }
}
