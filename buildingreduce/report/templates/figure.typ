// One figure on a page of its own size.
#import "style.typ": *
#set document(date: none)
#set page(width: auto, height: auto, margin: 8pt, fill: white)
#show: typeface
#drawing("figure")
