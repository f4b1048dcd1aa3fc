graph [
  Note "Invented [for tests] # of the reader"
  node [ id 0 label "Z&#252;rich" Longitude 8.54 Latitude 47.37 ]
  node [ id 1 label "Genève" Longitude 6.14 Latitude 46.20 ]
  node [
    id 2
    label "Bern"
    Longitude 7.45
    Latitude 46.95
  ]
  edge [ source 0 target 2 LinkLabel "fast" LinkSpeedRaw 1000000000.0 ]
  edge [ source 2 target 1 LinkLabel "STM-4" ]
  edge [ source 1 target 0 LinkSpeed "155.52" LinkSpeedUnits "M" ]
]
