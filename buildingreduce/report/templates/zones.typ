// The parts of a reduction's report that are about the building in operation.
#import "style.typ": *
#import "rooms.typ": remark, tagged, titles

#let reasons(zones) = {
  let cell((main, minor)) = name(main, longest: 14) + if minor != "" { linebreak() + text(fill: muted, size: 7pt, minor) }
  remark(zones.remark)
  listing(
    ("Zone", ..titles(zones.reasons.header)),
    zones.reasons.rows.map(row => (tagged(row.room, form: "name"), ..row.values.map(cell))),
    columns: (1fr, 46pt, 66pt, 94pt, 50pt, 52pt, 52pt),
    numeric: (1, 4, 5, 6),
  )
  block(above: 6pt, small[
    Use comes from the rooms' names. Set points are for heating and cooling, without setbacks. Under
    each zone's peak is the range of its rooms' own peaks: a wide range marks a zone worth splitting.
  ])
}

#let loads(zones) = block(breakable: false, above: 18pt)[
  = Loads, full against reduced

  #listing(titles(zones.totals.header), zones.totals.rows, columns: (1fr,) * 6, numeric: range(1, 6))
  #plot("loads", caption: [
    What ideal thermostats deliver to the rooms' air, summed over the building. The load error is the
    RMS of the hourly differences in heating and in cooling, over the mean of the two together.
  ])
]

#let by-zone(rows) = listing(
  ("Zone", ..titles(rows.header)),
  rows.rows.map(row => (tagged(row.room), name(row.values.first(), longest: 14), ..row.values.slice(1))),
  columns: (5fr, 4fr, 48pt, 48pt),
  numeric: (2, 3),
)

#let thermostats(zones) = if zones.thermostats.rows != () [
  = If each zone had one real thermostat

  #remark[
    The full building is run again, with one room's thermostat driving each zone, and the zone's
    heating and cooling shared out by its rooms' peak loads. The figures are degree-hours outside a
    room's own set points, over all hours of the weather. This table has each zone's mean by floor area.
  ]
  #by-zone(zones.thermostats)

  #block(breakable: false, above: 14pt)[
    == The rooms that would suffer

    #if zones.sufferers.rows == () [No room would notice.] else {
      remark(zones.sufferers.remark)
      by-zone(zones.sufferers)
    }
  ]
]
