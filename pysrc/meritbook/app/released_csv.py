"""The CSV files that release 0.1.0 wrote. Its `summary.csv` does not list them, so their headers tell them.

Folders in users' hands hold these. A new table or column needs no entry here.
"""

_SCENARIOS = "scenario,status,objective,change,gap,plan_change"  # and then the problem's own figures
_HEADERS = {
    "array": ["type,units"],
    "companies": ["company,energy_mwh,revenue,bonus,fuel,emissions_t,profit"],
    "comparison": [
        "case,status,cost,investment,fixed,start,fuel,downtime,unmet_penalty,unmet_mwh,availability"
    ],
    "dispatch": ["period,unit,on,output_mw,reserve_mw,starts,cost"],
    "flows": ["period,line,from,to,flow_mw,congested,congestion_rent"],
    "generation": ["period,unit,energy_mwh"],
    "hours": ["hour,lole_h,eens_mwh"],
    "limit_periods": ["period,limit,value,min,max,slack,shadow_price"],
    "limits": ["limit,value,min,max,slack,shadow_price,measure,from,to,penalty_paid"],
    "lines": ["line,from,to,limit_mw,congested_h,congestion_rent"],
    "maintenance": ["unit,first,last"],
    "merit_order": ["unit,cost_at_max"],
    "months": ["month,lole_h,eens_mwh"],
    "operation": ["year,season,station,running,backup,running_mw,backup_mw,output_mw"],
    "optimum_maintenance": ["unit,first,last"],
    "outages": ["out_mw,available_mw,chance,chance_at_least"],
    "periods": ["period,duration_h,energy_mwh,peak_mw,price_at_peak,price_slope,capacity_mw,reserve_mw,crew"],
    "plan": ["year,station,size_mw,action"],
    "prices": [
        "period,load_mw,price,from_mw,to_mw,marginal_unit",
        "period,zone,load_mw,price,from_mw,to_mw,marginal_unit",
    ],
    "ranking": ["type,units,cost,investment,fuel,om,unavailability,capacity_mw,break_even,chance_short"],
    "risk": ["period,load_mw,lolp,unserved_mw"],
    "sets": ["off,cost"],
    "storage": ["period,unit,charge_mw,discharge_mw,spill_mw,level_mwh,stored_value"],
    "units": ["unit,company,energy_mwh,revenue,bonus,fuel,emissions_t,profit"],
    "years": [
        "year,peak_mw,capacity_mw,lole_h,eens_mwh,cost",
        "year,average_mw,peak_mw,unserved_mw,chance_short,fuel,om,unavailability",
    ],
}


def is_released_table(name: str, header: str) -> bool:
    """Whether that release wrote a table with this name and header. A table with no rows has no header."""
    if name == "scenarios":
        return header.startswith(_SCENARIOS)
    return name in _HEADERS and header in ("", *_HEADERS[name])


def is_released_header(header: str) -> bool:
    """Whether any of that release's tables has this header."""
    return any(header in headers for headers in _HEADERS.values())
