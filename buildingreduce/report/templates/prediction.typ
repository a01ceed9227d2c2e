// The sections that the reports of a validation and of a calibration share.
#import "style.typ": *

#let predictions() = [
  = Measured and predicted

  #block(sticky: true)[
    A day ahead, the model starts each midnight from the measured temperatures, and runs for 24
    hours on the recorded heat and weather. The free run never returns to the measurements.
    #data.selection
  ]
  #for key in data.plotted { plot(key) }

  = Residuals

  #plot("residuals", caption: [
    A daily pattern points to sun or loads that the floorplan lacks. An offset that grows in cold
    weather points to its heat loss, or to the scale of the logged heat.
  ])
  #listing(
    data.header,
    data.rows.map(((sensor, ..values)) => (name(sensor), ..values)),
    numeric: range(1, data.header.len()),
  )
  #block(above: 6pt, small[Errors are root mean squares. The bias is the free run's mean error.])
]

#let the-log(caption: none) = [
  = The log

  #plot("inputs", caption: caption)
  #list(
    ..data.warnings.map(note => text(fill: caution, sentence(note))),
    ..data.notes.map(sentence),
  )
]
