// The report of a simulation. simulation/document.py gathers its data and figures.
#import "style.typ": *
#show: report.with(title: data.name, kind: "Simulation", paper: data.paper)

#block(below: 12pt, text(size: 10.5pt, data.headline))
#tiles(..data.tiles)
#for doubt in data.warnings { block(text(fill: caution, sentence(doubt))) }
#if "error" in inputs.figures { plot("error") }

= Inputs

#list(
  ..data.notes.map(sentence),
  [The run starts from the steady state under its first inputs.],
)
#plot("inputs")

= Sensors

#if data.selection != "" { block(sticky: true, data.selection) }
#for key in data.plotted { plot(key) }
#if data.rows.len() > 1 {
  listing(
    data.header,
    data.rows.map(((sensor, ..values)) => (name(sensor), ..values)),
    numeric: range(1, data.header.len()),
  )
  block(above: 6pt, small[Lowest, mean and highest are those of the full building.])
}
