# For the Secura Re claims (besecura, in the R package CASdatasets), saved with the columns year and amount:
#
#   vigie treaty secura.yaml losses.csv
#   vigie reinsure secura.yaml losses.csv
layers:
  - {priority: 5M, limit: 5M}
