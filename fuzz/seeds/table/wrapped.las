~V
VERS. 1.2 :
WRAP. YES :
~W
NULL. -999,25 :
~C
ETIM.S : Time
GR.API :
T2[1].ms :
~P
BHT.F 80 : Temperature
~O
Note
~A
1,5
7.25-3.5
2
"a b" 1D3
