# Writes rows.csv, which is simulated, and expected.csv, which is what R makes of it.
# Run it in this folder: Rscript reference.R. It needs MASS, statmod and mgcv.
set.seed(9)
n <- 400
d <- data.frame(a = sample(0:3, n, TRUE), b = sample(0:2, n, TRUE), x = round(rnorm(n, 40, 10), 1), w = sample(1:3, n, TRUE), o = round(log(runif(n, 0.2, 1)), 3))
mu <- exp(-0.5 + 0.3 * d$a - 0.2 * d$b + 0.02 * d$x + d$o)
d$poisson <- rpois(n, mu)
d$negative_binomial <- rnbinom(n, mu = mu, size = 2)
d$gamma <- round(rgamma(n, 2, 2 / mu), 4)
d$tweedie <- round(rgamma(n, rpois(n, sqrt(mu)) * 1.5, 1.5 / sqrt(mu)), 4)
d$logistic <- rbinom(n, 1, mu / (1 + mu))
write.csv(d, "rows.csv", row.names = FALSE, quote = FALSE)

exact <- glm.control(epsilon = 1e-15, maxit = 200)
lines <- character()
put <- function(law, name, values) lines <<- c(lines, paste(law, name, paste(sprintf("%.12g", values), collapse = " "), sep = ","))
for (law in names(d)[6:10]) {
  d$y <- d[[law]]
  formula <- y ~ factor(a) + factor(b) + x + offset(o)
  family <- switch(law, poisson = poisson(), gamma = Gamma("log"), tweedie = statmod::tweedie(1.4, 0), logistic = binomial(),
    negative_binomial = MASS::negative.binomial(theta <- MASS::glm.nb(formula, d, weights = w, control = glm.control(1e-13, 200))$theta))
  m <- suppressWarnings(glm(formula, family, d, weights = w, control = exact))
  m <- suppressWarnings(update(m, start = coef(m)))
  smaller <- suppressWarnings(update(m, . ~ . - factor(b), start = NULL))
  phi <- if (law %in% c("gamma", "tweedie")) summary(m)$dispersion else 1
  v <- summary(m, dispersion = phi)$cov.scaled
  put(law, "coefficients", coef(m))
  put(law, "errors", sqrt(diag(v)))
  put(law, "deviances", c(m$deviance, m$null.deviance, phi))
  k <- length(coef(m)) + law %in% c("gamma", "tweedie", "negative_binomial")
  likelihood <- switch(law, logistic = -m$deviance / 2, tweedie = sum(d$w * mgcv::ldTweedie(d$y, fitted(m), p = 1.4, phi = m$deviance / sum(d$w))[, 1]), as.numeric(logLik(m)))
  put(law, "criteria", -2 * likelihood + k * c(2, 2 * n / (n - k - 1), log(n)))
  wald <- drop(coef(m)[5:6] %*% solve(v[5:6, 5:6], coef(m)[5:6]))
  ratio <- (smaller$deviance - m$deviance) / phi
  put(law, "tests", c(wald, ratio, log(pchisq(c(wald, ratio), 2, lower.tail = FALSE))))
  h <- hatvalues(m)
  put(law, "rows", rbind(residuals(m, "deviance"), residuals(m, "pearson"), residuals(m, "deviance") / sqrt(phi * (1 - h)), h, cooks.distance(m, dispersion = phi))[, 1:3])
  if (law == "negative_binomial") put(law, "theta", theta)
}
writeLines(lines, "expected.csv")
