// The report of a validation. report/validation/document.py gathers its data and figures.
#import "style.typ": *
#import "prediction.typ": predictions, the-log
#show: report.with(title: data.name, kind: "Validation", paper: data.paper)

#block(below: 12pt, text(size: 10.5pt, data.headline))
#tiles(..data.tiles)

#the-log()
#predictions()
