; config.g of a router with a Duet board
G21
G90
M550 P"router"
M584 X0 Y1 Z2
M92 X160 Y160 Z400
M566 X600 Y600 Z60          ; jumps in speed, mm/min
M203 X6000 Y6000 Z1200      ; top speeds, mm/min
M201 X400 Y400 Z150         ; mm/s^2
M208 X0:800 Y0:600 Z-90:0
M453
