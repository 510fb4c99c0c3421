"""The laws that a typed queue returns. Each method is a quantity of the catalogue.

`python -m tests.api.write_views` writes this file, so do not edit it.
"""

from __future__ import annotations

from typing import Unpack, overload

from exactq.api.queue import Many, Number, Options, View
from exactq.core.enclosure import Enclosure
from exactq.laws.arguments import Among


class Duration(View):
    """A busy period or a first passage. A list or a NumPy array of times gives one of results."""

    @overload
    def cdf(self, t: Number, **options: Unpack[Options]) -> Enclosure: ...
    @overload
    def cdf(self, t: Many, **options: Unpack[Options]) -> list[Enclosure]: ...
    def cdf(self, t: object, **options: Unpack[Options]) -> object:
        """P(it ends by t)."""
        return self._get("cdf", options, t=t)

    @overload
    def sf(self, t: Number, **options: Unpack[Options]) -> Enclosure: ...
    @overload
    def sf(self, t: Many, **options: Unpack[Options]) -> list[Enclosure]: ...
    def sf(self, t: object, **options: Unpack[Options]) -> object:
        """P(it lasts past t)."""
        return self._get("sf", options, t=t)

    @overload
    def pdf(self, t: Number, **options: Unpack[Options]) -> Enclosure: ...
    @overload
    def pdf(self, t: Many, **options: Unpack[Options]) -> list[Enclosure]: ...
    def pdf(self, t: object, **options: Unpack[Options]) -> object:
        """The density at t."""
        return self._get("pdf", options, t=t)

    def quantile(self, p: Number, **options: Unpack[Options]) -> Enclosure:
        """The least t with cdf ≥ p."""
        return self._get("quantile", options, p=p)

    ppf = quantile

    def lst(self, s: Number, **options: Unpack[Options]) -> Enclosure:
        """The Laplace–Stieltjes transform."""
        return self._get("lst", options, s=s)

    def moment(self, n: int, **options: Unpack[Options]) -> Enclosure:
        """The raw moment of order n."""
        return self._get("moment", options, n=n)

    def mean(self, **options: Unpack[Options]) -> Enclosure:
        """The mean."""
        return self._get("mean", options)

    def variance(self, **options: Unpack[Options]) -> Enclosure:
        """The variance."""
        return self._get("variance", options)

    var = variance

    def skewness(self, **options: Unpack[Options]) -> Enclosure:
        """The skewness."""
        return self._get("skewness", options)

    def beta1(self, **options: Unpack[Options]) -> Enclosure:
        """Pearson's β₁, the squared skewness."""
        return self._get("beta1", options)

    def beta2(self, **options: Unpack[Options]) -> Enclosure:
        """Pearson's β₂, the kurtosis."""
        return self._get("beta2", options)

    def finite_probability(self, **options: Unpack[Options]) -> Enclosure:
        """P(it ends)."""
        return self._get("finite_probability", options)


class MM1BusyPeriod(Duration):
    """With the truncation steps of Le Ny, Rubino and Sericola (1991)."""

    def truncation_k(self, t: Number, tolerance: Number, **options: Unpack[Options]) -> Enclosure:
        """The least K of Le Ny et al.'s bound (3)."""
        return self._get("truncation_k", options, t=t, tolerance=tolerance)

    def truncation_r(
        self, tolerance: Number, *, t: Number | None = None, **options: Unpack[Options]
    ) -> Enclosure:
        """The least R of Le Ny et al.'s bound (5), which does not depend on t."""
        return self._get("truncation_r", options, t=t, tolerance=tolerance)


class InfiniteServerBusyPeriod(Duration):
    """With the heavy-traffic approximation of Ferreira (2001)."""

    def exponential_approximation(self, t: Number, **options: Unpack[Options]) -> Enclosure:
        """Ferreira's heavy-traffic approximation to the cdf; it is not the cdf."""
        return self._get("exponential_approximation", options, t=t)

    def approximation_error(self, t: Number, **options: Unpack[Options]) -> Enclosure:
        """That approximation minus the cdf."""
        return self._get("approximation_error", options, t=t)


class CustomersServed(View):
    """The number of services completed in a busy period."""

    def pmf(self, n: int, **options: Unpack[Options]) -> Enclosure:
        """P(n are served)."""
        return self._get("pmf", options, n=n)

    def cdf(self, n: int, **options: Unpack[Options]) -> Enclosure:
        """P(at most n are served)."""
        return self._get("cdf", options, n=n)

    def sf(self, n: int, **options: Unpack[Options]) -> Enclosure:
        """P(more than n are served)."""
        return self._get("sf", options, n=n)

    def moment(self, n: int, **options: Unpack[Options]) -> Enclosure:
        """The raw moment of order n."""
        return self._get("moment", options, n=n)

    def mean(self, **options: Unpack[Options]) -> Enclosure:
        """The mean."""
        return self._get("mean", options)

    def variance(self, **options: Unpack[Options]) -> Enclosure:
        """The variance."""
        return self._get("variance", options)

    var = variance

    def pgf(self, z: Number, **options: Unpack[Options]) -> Enclosure:
        """The generating function."""
        return self._get("pgf", options, z=z)


class Transient(View):
    """The number present at a time."""

    def pmf(self, j: int, **options: Unpack[Options]) -> Enclosure:
        """P(j are present at t)."""
        return self._get("pmf", options, j=j)

    def cdf(self, j: int, **options: Unpack[Options]) -> Enclosure:
        """P(at most j at t)."""
        return self._get("cdf", options, j=j)

    def sf(self, j: int, **options: Unpack[Options]) -> Enclosure:
        """P(more than j at t)."""
        return self._get("sf", options, j=j)

    def mean(self, **options: Unpack[Options]) -> Enclosure:
        """The mean."""
        return self._get("mean", options)

    def variance(self, **options: Unpack[Options]) -> Enclosure:
        """The variance."""
        return self._get("variance", options)

    var = variance


class Stationary(View):
    """The queue in equilibrium. Times are `among` the "admitted", the "served" or "all"."""

    def pmf(self, j: int, **options: Unpack[Options]) -> Enclosure:
        """P(j are present)."""
        return self._get("pmf", options, j=j)

    def cdf(self, j: int, **options: Unpack[Options]) -> Enclosure:
        """P(at most j are present)."""
        return self._get("cdf", options, j=j)

    def sf(self, j: int, **options: Unpack[Options]) -> Enclosure:
        """P(more than j are present)."""
        return self._get("sf", options, j=j)

    def mean(self, **options: Unpack[Options]) -> Enclosure:
        """L, the mean number present."""
        return self._get("mean", options)

    def variance(self, **options: Unpack[Options]) -> Enclosure:
        """The variance of the number present."""
        return self._get("variance", options)

    var = variance

    def moment(self, n: int, **options: Unpack[Options]) -> Enclosure:
        """Its raw moment of order n."""
        return self._get("moment", options, n=n)

    def queue_mean(self, **options: Unpack[Options]) -> Enclosure:
        """Lq, the mean number waiting."""
        return self._get("queue_mean", options)

    def queue_variance(self, **options: Unpack[Options]) -> Enclosure:
        """The variance of the number waiting."""
        return self._get("queue_variance", options)

    def busy_servers(self, **options: Unpack[Options]) -> Enclosure:
        """The mean number in service."""
        return self._get("busy_servers", options)

    def utilization(self, **options: Unpack[Options]) -> Enclosure:
        """busy_servers/c."""
        return self._get("utilization", options)

    def throughput(self, **options: Unpack[Options]) -> Enclosure:
        """Services completed per unit of time."""
        return self._get("throughput", options)

    def arrival_pmf(self, j: int, **options: Unpack[Options]) -> Enclosure:
        """P(an admitted arrival finds j present)."""
        return self._get("arrival_pmf", options, j=j)

    def wait_mean(self, *, among: Among = "admitted", **options: Unpack[Options]) -> Enclosure:
        """Wq, the mean wait."""
        return self._get("wait_mean", options, among=among)

    def wait_cdf(
        self, t: Number, *, among: Among = "admitted", **options: Unpack[Options]
    ) -> Enclosure:
        """P(the wait is at most t)."""
        return self._get("wait_cdf", options, t=t, among=among)

    def wait_sf(
        self, t: Number, *, among: Among = "admitted", **options: Unpack[Options]
    ) -> Enclosure:
        """P(the wait is longer than t)."""
        return self._get("wait_sf", options, t=t, among=among)

    def wait_quantile(
        self, p: Number, *, among: Among = "admitted", **options: Unpack[Options]
    ) -> Enclosure:
        """The least t with wait_cdf ≥ p."""
        return self._get("wait_quantile", options, p=p, among=among)

    def wait_moment(
        self, n: int, *, among: Among = "admitted", **options: Unpack[Options]
    ) -> Enclosure:
        """The wait's raw moment of order n."""
        return self._get("wait_moment", options, n=n, among=among)

    def wait_variance(self, *, among: Among = "admitted", **options: Unpack[Options]) -> Enclosure:
        """The wait's variance."""
        return self._get("wait_variance", options, among=among)

    def sojourn_mean(self, *, among: Among = "admitted", **options: Unpack[Options]) -> Enclosure:
        """W, the mean sojourn."""
        return self._get("sojourn_mean", options, among=among)

    def sojourn_cdf(
        self, t: Number, *, among: Among = "admitted", **options: Unpack[Options]
    ) -> Enclosure:
        """P(the sojourn is at most t)."""
        return self._get("sojourn_cdf", options, t=t, among=among)

    def sojourn_sf(
        self, t: Number, *, among: Among = "admitted", **options: Unpack[Options]
    ) -> Enclosure:
        """P(the sojourn is longer than t)."""
        return self._get("sojourn_sf", options, t=t, among=among)

    def sojourn_quantile(
        self, p: Number, *, among: Among = "admitted", **options: Unpack[Options]
    ) -> Enclosure:
        """The least t with sojourn_cdf ≥ p."""
        return self._get("sojourn_quantile", options, p=p, among=among)

    def sojourn_moment(
        self, n: int, *, among: Among = "admitted", **options: Unpack[Options]
    ) -> Enclosure:
        """The sojourn's raw moment of order n."""
        return self._get("sojourn_moment", options, n=n, among=among)

    def sojourn_variance(
        self, *, among: Among = "admitted", **options: Unpack[Options]
    ) -> Enclosure:
        """The sojourn's variance."""
        return self._get("sojourn_variance", options, among=among)

    def blocking(self, **options: Unpack[Options]) -> Enclosure:
        """Erlang B: P(an arrival is lost)."""
        return self._get("blocking", options)

    def delay(self, **options: Unpack[Options]) -> Enclosure:
        """Erlang C: P(an arrival waits)."""
        return self._get("delay", options)

    def abandonment(self, **options: Unpack[Options]) -> Enclosure:
        """Erlang A: P(an arrival abandons)."""
        return self._get("abandonment", options)

    def service_level(self, t: Number, **options: Unpack[Options]) -> Enclosure:
        """The share of all arrivals whose service begins within t."""
        return self._get("service_level", options, t=t)

    def least_servers(
        self,
        *,
        blocking: Number | None = None,
        delay: Number | None = None,
        abandonment: Number | None = None,
        wait_mean: Number | None = None,
        service_level: Number | None = None,
        t: Number | None = None,
        **options: Unpack[Options],
    ) -> Enclosure:
        """The least c that meets one target; it takes no c."""
        return self._get(
            "least_servers",
            options,
            blocking=blocking,
            delay=delay,
            abandonment=abandonment,
            wait_mean=wait_mean,
            service_level=service_level,
            t=t,
            c=None,
        )


class Arrivals(View):
    """The number of arrivals, as in Haight (1964)."""

    def pmf(self, n: int, t: Number, **options: Unpack[Options]) -> Enclosure:
        """P(n arrive in a time t)."""
        return self._get("pmf", options, n=n, t=t)

    def transform(self, n: int, s: Number, **options: Unpack[Options]) -> Enclosure:
        """The Laplace transform of arrivals.pmf in t."""
        return self._get("transform", options, n=n, s=s)

    def beta(self, i: int, j: int, **options: Unpack[Options]) -> Enclosure:
        """Haight's β: P(i arrive during j + 1 services)."""
        return self._get("beta", options, i=i, j=j)


class Powers(View):
    """An entry of the powers of P, or of Q, as in Leguesdron et al. (1993)."""

    def pmf(self, n: int, **options: Unpack[Options]) -> Enclosure:
        """The entry (i, j) of Pⁿ."""
        return self._get("pmf", options, n=n)

    def gf(self, z: Number, **options: Unpack[Options]) -> Enclosure:
        """The entry (i, j) of Σ Pⁿzⁿ."""
        return self._get("gf", options, z=z)
