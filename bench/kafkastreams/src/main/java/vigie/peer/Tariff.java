package vigie.peer;

import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Date;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.TreeMap;
import org.yaml.snakeyaml.Yaml;

/** A published tariff, read once into tables. */
final class Tariff {
  private static final int UNIX_EPOCH_DAY = 719_163;
  private static final long MILLIS_A_DAY = 86_400_000;

  /** An attribute, or with yearsSince the variable computed from that attribute. */
  record Input(String name, int slot, String yearsSince, TreeMap<Double, String> bands) {}

  /** Missing and other are null where the tariff gives none. */
  record Factor(Input input, Map<String, Double> levels, TreeMap<Double, Double> bands, Double missing, Double other) {}

  /** A base times its factors. */
  record Model(double base, List<Factor> factors) {}

  record Component(Model frequency, Model severity) {}

  record CoverModel(List<Component> components, double largeLoss, double development, double logInflation) {}

  enum Loading { CLAIMS_HANDLING, FIXED, COMMISSION, EXPENSES, REINSURANCE, CAPITAL, RISK_CAPITAL, TAX, INVESTMENT }

  final long number;
  final String product;
  final int costDate;
  final boolean additive;
  final List<Input> inputs = new ArrayList<>();
  final List<Model> loadings = new ArrayList<>();
  final Map<String, CoverModel> covers = new HashMap<>();

  /** The body of a publication is JSON, which YAML includes. */
  Tariff(long number, String body) {
    Map<?, ?> file = new Yaml().load((String) new Yaml().<Map<?, ?>>load(body).get("text"));
    this.number = number;
    product = (String) file.get("product");
    costDate = (int) (((Date) file.get("cost_date")).getTime() / MILLIS_A_DAY) + UNIX_EPOCH_DAY;
    additive = "additive".equals(file.get("form"));
    map(file.get("variables")).forEach((name, how) -> addInput((String) name, (String) map(how).get("years_since")));
    for (Loading loading : Loading.values()) {
      Object rate = map(file.get("loadings")).get(loading.name().toLowerCase(Locale.ROOT));
      loadings.add(rate instanceof Map ? new Model(1, factors(rate)) : new Model(number(rate, 0.0), List.of()));
    }
    map(file.get("covers")).forEach((name, cover) -> covers.put((String) name, cover(map(cover))));
  }

  static LocalDate dateOf(int day) {
    return LocalDate.ofEpochDay(day - UNIX_EPOCH_DAY);
  }

  private static Map<?, ?> map(Object node) {
    return node == null ? Map.of() : (Map<?, ?>) node;
  }

  private static Double number(Object node, Double absent) {
    return node == null ? absent : Double.valueOf(((Number) node).doubleValue());
  }

  private Input addInput(String name, String yearsSince) {
    inputs.add(new Input(name, inputs.size(), yearsSince, new TreeMap<>()));
    return inputs.get(inputs.size() - 1);
  }

  private CoverModel cover(Map<?, ?> node) {
    var components = new ArrayList<Component>();
    for (Object part : map(node.get("components")).values()) {
      components.add(new Component(model(map(part).get("frequency")), model(map(part).get("severity"))));
    }
    return new CoverModel(components, number(node.get("large_loss"), 1.0), number(node.get("development"), 1.0), Math.log1p(number(node.get("inflation"), 0.0)));
  }

  private Model model(Object node) {
    return new Model(number(map(node).get("base"), 1.0), factors(map(node).get("factors")));
  }

  private List<Factor> factors(Object node) {
    var factors = new ArrayList<Factor>();
    map(node).forEach((name, table) -> factors.add(factor((String) name, map(table))));
    return factors;
  }

  private Factor factor(String name, Map<?, ?> node) {
    Input input = inputs.stream().filter(in -> in.name().equals(name)).findAny().orElseGet(() -> addInput(name, null));
    var factor = new Factor(input, new HashMap<>(), new TreeMap<>(), number(node.get("missing"), null), number(node.get("other"), null));
    map(node.get("levels")).forEach((level, value) -> factor.levels().put(level.toString(), number(value, null)));
    map(node.get("bands"))
        .forEach(
            (bound, value) -> {
              factor.bands().put(number(bound, null), number(value, null));
              input.bands().put(number(bound, null), bound.toString());
            });
    return factor;
  }
}
