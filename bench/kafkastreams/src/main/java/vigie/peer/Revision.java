package vigie.peer;

import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import vigie.peer.Contract.Risk;
import vigie.peer.Picture.PlacedClaim;
import vigie.peer.Picture.Span;
import vigie.v1.Vigie.Amounts;
import vigie.v1.Vigie.Change;
import vigie.v1.Vigie.Claim;
import vigie.v1.Vigie.Event;
import vigie.v1.Vigie.Interval;
import vigie.v1.Vigie.Listing;
import vigie.v1.Vigie.Period;
import vigie.v1.Vigie.Price;
import vigie.v1.Vigie.Profile;
import vigie.v1.Vigie.Result;
import vigie.v1.Vigie.Standing;
import vigie.v1.Vigie.Totals;
import vigie.v1.Vigie.Valuation;

/** The results of one event: what differs between two pictures, priced. */
final class Revision {
  private final Map<String, Tariff> tariffs;
  private final Change.Builder change;
  private final int day;
  private final FleetTotals fleet;
  private final List<Result.Builder> results = new ArrayList<>();
  /** What the event does to the policy's totals on its day. */
  private final long[] step = new long[FleetTotals.FIGURES];
  /** The policy's own totals on that day, if they have been priced. */
  private long[] own;

  Revision(Map<String, Tariff> tariffs, FleetTotals fleet, Change.Builder change) {
    this.tariffs = tariffs;
    this.fleet = fleet;
    this.change = change;
    day = change.getEffective();
  }

  List<Result.Builder> between(Picture before, Picture after) {
    after.units.forEach((key, spans) -> compareUnit(key, before.units.getOrDefault(key, List.of()), spans));
    before.units.forEach(
        (key, spans) -> {
          if (!after.units.containsKey(key)) {
            compareUnit(key, spans, List.of());
          }
        });
    after.claims.forEach(
        (key, claim) -> {
          if (!claim.equals(before.claims.remove(key))) {
            results.add(Result.newBuilder().setClaim(rate(claim)));
          }
        });
    for (PlacedClaim gone : before.claims.values()) {
      results.add(Result.newBuilder().setClaim(Claim.newBuilder().setClaimId(gone.current().getClaimId()).setCover(gone.current().getCover())));
    }
    if (before.contract.issued != after.contract.issued) {
      if (results.isEmpty()) {
        results.add(Result.newBuilder());
      }
      results.get(0).setListing(Listing.newBuilder().setIssued(after.contract.issued));
    }
    if (!results.isEmpty()) {
      results.get(results.size() - 1).setChange(summarise(after.contract));
    }
    return results;
  }

  private void compareUnit(String key, List<Span> before, List<Span> after) {
    if (before.equals(after)) {
      return;
    }
    var result = Result.newBuilder().setUnit(key);
    for (Span was : before) {
      if (samePeriod(after, was) == null) {
        result.addRemoved(period(was.from(), was.to()));
        if (!key.isEmpty() || holdsDay(was)) {
          count(key, was, price(was), -1);
        }
      }
    }
    for (Span is : after) {
      Span was = samePeriod(before, is);
      if (!is.equals(was)) {
        Interval interval = price(is);
        if (was != null) {
          count(key, was, price(was), -1);
        }
        count(key, is, interval, 1);
        result.addIntervals(interval);
      }
    }
    results.add(result);
  }

  private static Span samePeriod(List<Span> spans, Span other) {
    for (Span span : spans) {
      if (span.from() == other.from() && span.to() == other.to()) {
        return span;
      }
    }
    return null;
  }

  private boolean holdsDay(Span span) {
    return span.from() <= day && day < span.to();
  }

  private void count(String key, Span span, Interval interval, int sign) {
    long[] figures = figures(interval);
    if (!key.isEmpty()) {
      fleet.step(span.from(), figures, sign);
      fleet.step(span.to(), figures, -sign);
    }
    if (holdsDay(span)) {
      for (int i = 0; i < step.length; i++) {
        step[i] += sign * figures[i];
      }
      own = key.isEmpty() && sign > 0 ? figures : own;
    }
  }

  private Change.Builder summarise(Contract contract) {
    if (own == null) {
      Contract.Run run = contract.on(day);
      own = run == null || run.coversOf("").isEmpty() ? new long[step.length] : figures(price(Picture.ownSpan(run)));
    }
    if (fleet != null) {
      fleet.addOn(day, own);
    }
    change.setAfter(totals(own));
    for (int i = 0; i < step.length; i++) {
      own[i] -= step[i];
    }
    return change.setBefore(totals(own));
  }

  private static long[] figures(Interval interval) {
    var sum = new long[FleetTotals.FIGURES];
    for (Price price : interval.getPricesList()) {
      Amounts a = price.getAmounts();
      sum[0] = 1;
      sum[1] += a.getPremium();
      sum[2] += a.getListPremium();
      sum[3] += a.getUnpricedPremium();
      sum[4] += a.getTechnicalPrice();
      sum[5] += a.getExpectedLoss();
    }
    return sum;
  }

  private static Totals.Builder totals(long[] f) {
    return Totals.newBuilder().setUnits(f[0]).setPremium(f[1]).setListPremium(f[2]).setUnpricedPremium(f[3]).setTechnicalPrice(f[4]).setExpectedLoss(f[5]);
  }

  private static Period period(int from, int to) {
    return Period.newBuilder().setFrom(from).setTo(to).build();
  }

  private static Profile.Builder profile(Risk risk, Rating rating) {
    var profile = Profile.newBuilder().setProduct(risk.product()).setClientId(risk.clientId()).setInception(risk.inception()).setPlate(risk.plate());
    return rating == null ? profile : profile.setTerm(period(risk.termFrom(), risk.termTo())).addAllAttributes(rating.attributes());
  }

  private Interval price(Span span) {
    Tariff tariff = tariffs.get(span.risk().product());
    var rating = new Rating(tariff, span.risk());
    return Interval.newBuilder()
        .setPeriod(period(span.from(), span.to()))
        .setProfile(profile(span.risk(), rating))
        .setFleetOnly(span.fleetOnly())
        .setTariff(tariff.number)
        .addAllPrices(rating.prices(span.covers()))
        .build();
  }

  private Claim.Builder rate(PlacedClaim placed) {
    Event current = placed.current();
    Rating rating = placed.standing() == Standing.STANDING_UNCOVERED ? null : new Rating(tariffs.get(placed.risk().product()), placed.risk());
    var claim =
        Claim.newBuilder()
            .setClaimId(current.getClaimId())
            .setCover(current.getCover())
            .setOccurred(current.getOccurred())
            .setReported(current.getReported())
            .setStanding(placed.standing())
            .setProfile(profile(placed.risk(), rating))
            .addAllDetails(current.getAttributesList())
            .setUnpriced(rating == null || placed.standing() == Standing.STANDING_COVERED && rating.refuses(current.getCover()));
    List<Event> valuations = placed.valuations();
    for (int i = 0; i < valuations.size(); i++) {
      Event e = valuations.get(i);
      if (e == current || valuations.get(i + 1).getValued() != e.getValued()) {
        claim.addValuations(
            Valuation.newBuilder().setValued(e.getValued()).setClosed(e.getClosed()).setPaid(e.getPaid()).setReserve(e.getReserve()).setRecovered(e.getRecovered()));
      }
    }
    return claim;
  }
}
