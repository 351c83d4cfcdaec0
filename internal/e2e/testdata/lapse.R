# Rscript lapse.R eudirectlapse.csv.gz > lapse.tsv
# The data is from CASdatasets (Dutang and Charpentier).
offers <- read.csv(commandArgs(trailingOnly = TRUE)[1])
offers$increase <- offers$prem_final / offers$prem_last - 1
model <- glm(lapse ~ increase + polholder_BMCevol + policy_age + polholder_age + prem_freqperyear + vehicl_region,
             binomial, offers, control = glm.control(epsilon = 1e-14))
# R takes its errors from the weights of the step before the last, so it starts again from the estimate.
model <- update(model, start = coef(model))
terms <- rbind(summary(model)$coefficients[, 1:2], deviance = c(deviance(model), AIC(model)))
cat(sprintf("%s\t%.12g\t%.12g\n", sub("(Intercept)", "intercept", rownames(terms), fixed = TRUE), terms[, 1], terms[, 2]), sep = "")
