// The report of a calibration. report/calibration/document.py gathers its data and figures.
#import "style.typ": *
#import "prediction.typ": predictions, the-log
#show: report.with(title: data.name, kind: "Calibration", paper: data.paper)

#block(below: 12pt, text(size: 10.5pt, data.headline))
#tiles(..data.tiles)
#list(..data.doubts.map(doubt => text(fill: caution, sentence(doubt))))
#listing(..data.comparison, numeric: (1, 2))

#the-log(caption: [The shaded days are held out. Their temperatures take no part in the fit.])
#predictions()

= Values before and after

#plot("changes", caption: [
  Each value over what it was before, with its 90% interval. #data.drawn
  Single values are effective ones, and may make up for each other. Totals, such as the heat loss,
  are surer. An error in the scale of the logged heat cannot be seen, and goes straight into them.
])
#listing(
  ("Room or wall", "Value", "Unit", "Before", "After", "90% interval", "Told"),
  data.changes.map(((place, ..rest)) => (name(place), ..rest)),
  numeric: (3, 4, 5),
)
#block(above: 6pt, small[
  A value with nothing before is one that the fit added.
  #if data.unlisted [changes.csv has the rest.]
])
