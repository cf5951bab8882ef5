"""The mixed-integer programs, with one function for each rule.

In equations and as indices, k is a station, s a size, y a year and n a season. A season has h hours and
load L. A station has fuel cost c and unit reliability r. Every cost is discounted to the first year.
"The paper" is Cho and Grossmann, An Optimization Model for Expansion Planning of Reliable Power
Generation Systems.
"""
