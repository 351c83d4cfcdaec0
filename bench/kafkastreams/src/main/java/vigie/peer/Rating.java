package vigie.peer;

import java.time.LocalDate;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import vigie.peer.Contract.Risk;
import vigie.peer.Tariff.Component;
import vigie.peer.Tariff.CoverModel;
import vigie.peer.Tariff.Factor;
import vigie.peer.Tariff.Input;
import vigie.peer.Tariff.Loading;
import vigie.peer.Tariff.Model;
import vigie.v1.Vigie.Amounts;
import vigie.v1.Vigie.Attribute;
import vigie.v1.Vigie.Cover;
import vigie.v1.Vigie.Price;

/** One unit under one tariff. */
final class Rating {
  private static final Comparator<Attribute> BY_NAME = Comparator.comparing(Attribute::getName);

  /** Refusal is null for a cover that has a price. */
  private record Loss(double claims, double cents, String refusal) {}

  private final Tariff tariff;
  private final Risk risk;
  private final String[] texts;
  private final double[] numbers;
  private final double[] loadings;
  private final String loadingRefusal;
  private String refusal;

  Rating(Tariff tariff, Risk risk) {
    this.tariff = tariff;
    this.risk = risk;
    texts = new String[tariff.inputs.size()];
    numbers = new double[texts.length];
    for (Input in : tariff.inputs) {
      String text = in.yearsSince() == null ? Patches.get(risk.attributes(), in.name()) : yearsSince(Patches.get(risk.attributes(), in.yearsSince()));
      texts[in.slot()] = text;
      numbers[in.slot()] = in.bands().isEmpty() || text.isEmpty() ? Double.NaN : Double.parseDouble(text);
    }
    loadings = new double[tariff.loadings.size()];
    for (int i = 0; i < loadings.length; i++) {
      loadings[i] = evaluate(tariff.loadings.get(i));
    }
    loadingRefusal = refusal;
  }

  private String yearsSince(String date) {
    if (date.isEmpty()) {
      return "";
    }
    // LocalDate.parse is several times slower.
    var since = LocalDate.of(Integer.parseInt(date, 0, 4, 10), Integer.parseInt(date, 5, 7, 10), Integer.parseInt(date, 8, 10, 10));
    return Long.toString(Math.max(ChronoUnit.YEARS.between(since, Tariff.dateOf(risk.termFrom())), 0));
  }

  /** The unit's attributes, with the tariff's variables and bands. */
  List<Attribute> attributes() {
    var added = new ArrayList<Attribute>();
    for (Input in : tariff.inputs) {
      if (in.yearsSince() != null) {
        added.add(Attribute.newBuilder().setName(in.name()).setValue(texts[in.slot()]).build());
      }
      if (!Double.isNaN(numbers[in.slot()])) {
        Map.Entry<Double, String> band = in.bands().floorEntry(numbers[in.slot()]);
        String label = band == null ? "<" + in.bands().firstEntry().getValue() : band.getValue();
        added.add(Attribute.newBuilder().setName("band(" + in.name() + ")").setValue(label).build());
      }
    }
    added.sort(BY_NAME);
    return Patches.attributes(risk.attributes(), added);
  }

  private double evaluate(Model model) {
    double product = model.base();
    for (Factor f : model.factors()) {
      String text = texts[f.input().slot()];
      Double value = text.isEmpty() ? f.missing() : choose(f, text);
      if (value != null) {
        product *= value;
      } else if (refusal == null) {
        refusal = f.input().name() + (text.isEmpty() ? " is missing, and has no factor for that" : " \"" + text + "\" has no factor");
      }
    }
    return product;
  }

  private Double choose(Factor f, String text) {
    if (f.bands().isEmpty()) {
      return f.levels().getOrDefault(text, f.other());
    }
    Map.Entry<Double, Double> band = f.bands().floorEntry(numbers[f.input().slot()]);
    return band == null ? f.other() : band.getValue();
  }

  boolean refuses(String cover) {
    return loss(cover).refusal() != null;
  }

  private Loss loss(String name) {
    CoverModel cover = tariff.covers.get(name);
    if (cover == null) {
      return new Loss(0, 0, "the tariff has no cover \"" + name + "\"");
    }
    refusal = loadingRefusal;
    double claims = 0;
    double euros = 0;
    for (Component part : cover.components()) {
      double frequency = evaluate(part.frequency());
      claims += frequency;
      euros += frequency * evaluate(part.severity());
    }
    double trendYears = (risk.termFrom() - tariff.costDate + (risk.termTo() - risk.termFrom()) / 2.0) / 365.25;
    return new Loss(claims, 100 * (euros * cover.largeLoss() * Math.exp(trendYears * cover.logInflation())) * cover.development(), refusal);
  }

  List<Price> prices(List<Cover> covers) {
    var losses = new Loss[covers.size()];
    double totalCents = 0;
    for (int i = 0; i < losses.length; i++) {
      losses[i] = loss(covers.get(i).getName());
      totalCents += losses[i].refusal() == null ? losses[i].cents() : 0;
    }
    var prices = new ArrayList<Price>(losses.length);
    for (int i = 0; i < losses.length; i++) {
      Cover held = covers.get(i);
      var price = Price.newBuilder().setCover(held.getName());
      var amounts = Amounts.newBuilder().setPremium(held.getPremium()).setListPremium(held.getListPremium());
      if (losses[i].refusal() == null) {
        fill(amounts, losses[i], losses[i].cents() / totalCents);
      } else {
        price.setUnpricedReason(losses[i].refusal());
        amounts.setUnpricedPremium(held.getPremium()).setUnpricedListPremium(held.getListPremium());
      }
      prices.add(price.setAmounts(amounts).build());
    }
    return prices;
  }

  private double rate(Loading loading) {
    return loadings[loading.ordinal()];
  }

  private void fill(Amounts.Builder a, Loss loss, double share) {
    double premium = a.getPremium();
    double handling = loss.cents() * rate(Loading.CLAIMS_HANDLING);
    double fixed = 100 * rate(Loading.FIXED) * share;
    double capital = rate(Loading.CAPITAL) / (1 - rate(Loading.TAX));
    double variable = rate(Loading.COMMISSION) + rate(Loading.EXPENSES) + rate(Loading.REINSURANCE) + capital - rate(Loading.INVESTMENT);
    double cost = loss.cents() + handling + fixed;
    double base = tariff.additive ? premium : cost / (1 - variable);
    double driven = loss.cents() * (1 + rate(Loading.CLAIMS_HANDLING));
    a.setTechnicalPrice(cents(tariff.additive ? cost + variable * premium : base)).setExpectedLoss(cents(loss.cents()));
    a.setLossDrivenPrice(cents(tariff.additive ? driven : driven / (1 - variable))).setExpectedNanoclaims(Math.round(loss.claims() * 1e9));

    long[] parts = split(a, loss.cents(), handling, fixed, rate(Loading.COMMISSION) * base, rate(Loading.EXPENSES) * base,
        rate(Loading.REINSURANCE) * base, capital * base, -rate(Loading.INVESTMENT) * base);
    a.setClaimsHandling(parts[0]).setFixedCosts(parts[1]).setCommission(parts[2]).setExpenses(parts[3]);
    a.setReinsurance(parts[4]).setCapitalCharge(parts[5]).setInvestmentIncome(-parts[6]);

    double spent = fixed + (rate(Loading.COMMISSION) + rate(Loading.EXPENSES)) * premium;
    a.setExpectedExpenses(cents(spent)).setExpectedReinsurance(cents(rate(Loading.REINSURANCE) * premium));
    if (rate(Loading.RISK_CAPITAL) > 0) {
      double profit = premium * (1 - rate(Loading.REINSURANCE) + rate(Loading.INVESTMENT)) - loss.cents() - handling - spent;
      a.setRiskCapital(cents(rate(Loading.RISK_CAPITAL) * premium)).setProfitOnCapital(cents(profit * (1 - rate(Loading.TAX))));
    }
  }

  /** Rounds the running total rather than each part, so that the parts sum to the technical price. */
  private static long[] split(Amounts.Builder a, double running, double... parts) {
    var rounded = new long[parts.length];
    long reached = a.getExpectedLoss();
    int last = 0;
    for (int i = 0; i < parts.length; i++) {
      if (parts[i] != 0) {
        running += parts[i];
        rounded[i] = cents(running) - reached;
        reached += rounded[i];
        last = i;
      }
    }
    rounded[last] += a.getTechnicalPrice() - reached;
    return rounded;
  }

  /** Half away from zero, even where floating point lands a hair under the half. */
  private static long cents(double amount) {
    return (long) (amount * (1 + 1e-14) + Math.copySign(0.5, amount));
  }
}
