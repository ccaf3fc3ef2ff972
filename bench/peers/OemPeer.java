// Times Orekit's OEM parser on bytes in memory. Arguments: the folder of its data, the file, and the seconds to go on for.
// Only the parsing thread's time counts, which leaves out the garbage collector and the compiler.
import java.io.ByteArrayInputStream;
import java.io.File;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import org.orekit.data.DataContext;
import org.orekit.data.DataSource;
import org.orekit.data.DirectoryCrawler;
import org.orekit.files.ccsds.ndm.ParserBuilder;

public class OemPeer {
  public static void main(String[] args) throws Exception {
    DataContext.getDefault().getDataProvidersManager().addProvider(new DirectoryCrawler(new File(args[0])));
    byte[] bytes = Files.readAllBytes(Path.of(args[1]));
    var threads = ManagementFactory.getThreadMXBean();
    DataSource.StreamOpener opener = () -> new ByteArrayInputStream(bytes);
    long best = Long.MAX_VALUE, end = System.nanoTime() + Long.parseLong(args[2]) * 1_000_000_000L;
    double sum = 0;
    for (int run = 0; run < 10 || System.nanoTime() < end; run++) {
      long before = threads.getCurrentThreadCpuTime();
      var oem = new ParserBuilder().buildOemParser().parseMessage(new DataSource("week", opener));
      best = Math.min(best, threads.getCurrentThreadCpuTime() - before);
      sum = 0;
      for (var state : oem.getSegments().get(0).getCoordinates()) sum += Math.abs(state.getPosition().getX());
    }
    System.out.println("{\"ms\": " + best / 1e6 + ", \"sumM\": " + sum + "}");
  }
}
