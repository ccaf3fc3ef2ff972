// Times Orekit on the 180 days at L2 and on the fit. Its settings are system properties.
import java.io.File;
import java.util.*;
import java.util.function.DoubleSupplier;
import org.hipparchus.geometry.euclidean.threed.Vector3D;
import org.hipparchus.linear.QRDecomposer;
import org.hipparchus.optim.nonlinear.vector.leastsquares.GaussNewtonOptimizer;
import org.orekit.bodies.*;
import org.orekit.data.*;
import org.orekit.estimation.leastsquares.BatchLSEstimator;
import org.orekit.estimation.measurements.*;
import org.orekit.estimation.measurements.modifiers.Bias;
import org.orekit.files.ccsds.ndm.ParserBuilder;
import org.orekit.files.ccsds.ndm.odm.opm.Opm;
import org.orekit.files.ccsds.ndm.tdm.ObservationType;
import org.orekit.files.ccsds.ndm.tdm.Tdm;
import org.orekit.forces.gravity.*;
import org.orekit.forces.radiation.*;
import org.orekit.frames.*;
import org.orekit.orbits.*;
import org.orekit.propagation.*;
import org.orekit.propagation.conversion.*;
import org.orekit.propagation.events.EventDetectionSettings;
import org.orekit.time.AbsoluteDate;
import org.orekit.utils.*;

public class OrekitPeer {
  static final double GM = 398600.436233e9, RADIUS = 6378137, DAY = 86400;

  static double[] setting(String name) {
    return Arrays.stream(System.getProperty(name).split(",")).mapToDouble(Double::parseDouble).toArray();
  }

  static DataSource oracle(String path) {
    return new DataSource(new File(System.getProperty("oracle"), path));
  }

  static ParserBuilder parsers() {
    return new ParserBuilder().withMu(GM);
  }

  static Frame itrf() {
    return FramesFactory.getITRF(IERSConventions.IERS_2010, true);
  }

  static NumericalPropagatorBuilder builder(Opm opm, double toleranceM, boolean solveCr) {
    var orbit = new CartesianOrbit(opm.getPVCoordinates(), FramesFactory.getGCRF(), GM);
    var integrator = new DormandPrince853IntegratorBuilder(1e-3, 30 * DAY, toleranceM);
    var builder = new NumericalPropagatorBuilder(orbit, integrator, PositionAngleType.TRUE, 1000);
    builder.setMass(opm.getData().getMass());
    builder.addForceModel(new J2OnlyPerturbation(GM, RADIUS, 0.00108262668, itrf()));
    for (var name : List.of("Sun", "Moon", "Venus", "Mars", "Jupiter"))
      builder.addForceModel(new ThirdBodyAttraction(CelestialBodyFactory.getBody(name)));
    var craft = opm.getData().getSpacecraftParametersBlock();
    var sphere = new IsotropicRadiationSingleCoefficient(craft.getSolarRadArea(), craft.getSolarRadCoeff());
    for (var driver : sphere.getRadiationParametersDrivers())
      driver.setSelected(solveCr && driver.getName().equals(RadiationSensitive.REFLECTION_COEFFICIENT));
    // The shadow is checked once a day, and its sphere does not turn. The defaults would cost Orekit dearly out here.
    var earth = new OneAxisEllipsoid(RADIUS, 0, FramesFactory.getGCRF());
    var checks = new EventDetectionSettings(DAY, 1e-3, 100);
    builder.addForceModel(
        new SolarRadiationPressure(149597870700.0, 4.56e-6, CelestialBodyFactory.getSun(), earth, sphere, checks));
    return builder;
  }

  /** The work returns its error. It runs for twice as long as the others', since the JVM warms up slowly. */
  static String timed(DoubleSupplier work) {
    double best = Double.POSITIVE_INFINITY, errorM = Double.NaN;
    for (long end = System.nanoTime() + (long) (2e9 * setting("seconds")[0]); System.nanoTime() < end; ) {
      long start = System.nanoTime();
      errorM = work.getAsDouble();
      best = Math.min(best, (System.nanoTime() - start) / 1e6);
    }
    return "{\"ms\":" + best + ",\"errorM\":" + errorM + "}";
  }

  static double propagate(Opm opm, TimeStampedPVCoordinates truth, double toleranceM, boolean withMatrix) {
    var propagator = builder(opm, toleranceM, false).buildPropagator();
    var harvester = withMatrix ? propagator.setupMatricesComputation("matrix", null, null) : null;
    var end = propagator.propagate(truth.getDate());
    if (withMatrix) harvester.getStateTransitionMatrix(end);
    return end.getPosition().distance(truth.getPosition());
  }

  static String timePropagation(boolean withMatrix) {
    var opm = parsers().buildOpmParser().parseMessage(oracle("propagate-l2/initial.opm"));
    var rows = parsers().buildOemParser().parseMessage(oracle("propagate-l2/truth.oem")).getSegments().get(0).getCoordinates();
    var truth = rows.get(rows.size() - 1);
    double toleranceM = 1e-3;
    while (propagate(opm, truth, toleranceM * Math.sqrt(10), withMatrix) <= setting("limitM")[0]) toleranceM *= Math.sqrt(10);
    double chosen = toleranceM;
    return timed(() -> propagate(opm, truth, chosen, withMatrix));
  }

  /** Integrated Doppler, which Orekit lacks, as the difference of two of its two-way ranges. */
  static class Doppler extends AbstractMeasurement<Doppler> {
    static final double HALF_COUNT = 300;
    final List<Range> ends = new ArrayList<>();

    Doppler(GroundStation station, AbsoluteDate date, double value, ObservableSatellite satellite) {
      super(date, value, 1e-4, 1, List.of(satellite));
      for (int side : new int[] {-1, 1}) ends.add(new Range(station, true, date.shiftedBy(side * HALF_COUNT), 0, 1, 1, satellite));
      ends.get(0).getParametersDrivers().forEach(this::addParameterDriver);
    }

    protected EstimatedMeasurement<Doppler> theoreticalEvaluation(int iteration, int evaluation, SpacecraftState[] states) {
      double value = 0;
      double[] partials = new double[6];
      for (var end : ends) {
        double shift = end.getDate().durationFrom(this), weight = 1 / (2 * shift);
        var range = end.estimate(iteration, evaluation, new SpacecraftState[] {states[0].shiftedBy(shift)});
        var row = range.getStateDerivatives(0)[0];
        value += weight * range.getEstimatedValue()[0];
        for (int i = 0; i < 6; i++) partials[i] += weight * (row[i] + (i < 3 ? 0 : shift * row[i - 3]));
      }
      var estimated = new EstimatedMeasurement<>(this, iteration, evaluation, states, new TimeStampedPVCoordinates[0]);
      estimated.setEstimatedValue(value);
      estimated.setStateDerivatives(0, partials);
      return estimated;
    }
  }

  /** The a priori of a bias, as a measurement of it. */
  static class Prior extends AbstractMeasurement<Prior> {
    Prior(ParameterDriver driver, AbsoluteDate date, ObservableSatellite satellite) {
      super(date, 0, 20, 1, List.of(satellite));
      addParameterDriver(driver);
    }

    protected EstimatedMeasurement<Prior> theoreticalEvaluation(int iteration, int evaluation, SpacecraftState[] states) {
      var estimated = new EstimatedMeasurement<>(this, iteration, evaluation, states, new TimeStampedPVCoordinates[0]);
      var driver = getParametersDrivers().get(0);
      estimated.setEstimatedValue(driver.getValue());
      estimated.setStateDerivatives(0, new double[6]);
      estimated.setParameterDerivatives(driver, getDate(), 1.0);
      return estimated;
    }
  }

  static double fit(Opm opm, Tdm tdm) {
    var estimator = new BatchLSEstimator(new GaussNewtonOptimizer(new QRDecomposer(1e-11), false), builder(opm, 1e-3, true));
    estimator.setParametersConvergenceThreshold(1e-3);
    estimator.setMaxIterations(30);
    estimator.setMaxEvaluations(30);
    var satellite = new ObservableSatellite(0);
    var guess = opm.getPVCoordinates();
    estimator.addMeasurement(new PV(opm.getDate(), guess.getPosition(), guess.getVelocity(), 1e5, 0.1, 1, satellite));

    var earth = new OneAxisEllipsoid(RADIUS, Constants.WGS84_EARTH_FLATTENING, itrf());
    var stations = new HashMap<String, GroundStation>();
    var biases = new HashMap<String, Bias<Range>>();
    var last = opm.getDate();
    for (var segment : tdm.getSegments()) {
      var name = segment.getMetadata().getParticipants().get(1);
      if (!stations.containsKey(name)) {
        var place = setting(name);
        stations.put(name, new GroundStation(new TopocentricFrame(earth, new GeodeticPoint(place[0], place[1], place[2]), name)));
        biases.put(name, new Bias<>(new String[] {name}, new double[] {0}, new double[] {1000}, new double[] {-1e9}, new double[] {1e9}));
        var driver = biases.get(name).getParametersDrivers().get(0);
        driver.setSelected(true);
        estimator.addMeasurement(new Prior(driver, opm.getDate(), satellite));
      }
      for (var each : segment.getData().getObservations()) {
        if (each.getEpoch().isAfter(last)) last = each.getEpoch();
        if (each.getType() == ObservationType.RANGE) {
          var range = new Range(stations.get(name), true, each.getEpoch(), each.getMeasurement(), 2, 1, satellite);
          range.addModifier(biases.get(name));
          estimator.addMeasurement(range);
        } else estimator.addMeasurement(new Doppler(stations.get(name), each.getEpoch(), each.getMeasurement(), satellite));
      }
    }
    return estimator.estimate()[0].propagate(last).getPosition().distance(new Vector3D(setting("trueEnd")));
  }

  public static void main(String[] args) {
    DataContext.getDefault().getDataProvidersManager().addProvider(new DirectoryCrawler(new File(System.getProperty("data"))));
    var opm = parsers().buildOpmParser().parseMessage(oracle("od-l2/apriori.opm"));
    var tdm = parsers().buildTdmParser().parseMessage(oracle("od-l2/tracking.tdm"));
    System.out.printf("{\"state\":%s,\"matrix\":%s,\"fit\":%s}%n", timePropagation(false), timePropagation(true), timed(() -> fit(opm, tdm)));
  }
}
