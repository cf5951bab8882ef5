import pytest

from meritbook.errors import InputError
from tests.tables.formats.cases import cost, left_out, read, unit, write
from tests.tables.reading import clean, faults

# Equal reactances, so the direct line carries two thirds of bus 1's output and one third of bus 2's.
CASE = """function mpc = triangle
mpc.version = '2';
mpc.baseMVA = 100;
%% bus data
mpc.bus = [
1 3 0   0  0 0 1 1 0 230 1 1.1 0.9;
2 2 0   0  0 0 1 1 0 230 1 1.1 0.9; % a remark; with [marks]
3 1 150 30 0 0 1 1 0 230 1 1.1 0.9;
];
mpc.gen = [
1 0 0 30 -30 1 100 1 200 0;
2 0 0 30 -30 1 100 1 400/2 0;
3 0 0 30 -30 1 100 0 200 0;
];
mpc.branch = [
1 3 0 0.1  0 80 0 0 0 0 1 -360 360;
1 2 0 0.05 0 0  0 0 2 0 1 -360 360;
2 3 0 0.1  0 0  0 0 0 0 1 -360 360;
1 3 0 0.1  0 80 0 0 0 0 0 -360 360;
];
mpc.gencost = [
2 0 0 3 0.01 10 5 0;
1 0 0 2 0 0 50 1500;
2 0 0 2 1 0 0 0;
];
mpc.genfuel = {'coal'; 'ng'; 'wind'};
"""
COST = (0.01 * 90**2 + 10 * 90 + 5) + 30 * 60


def case(tmp_path, text=CASE):
    return write(tmp_path, {"triangle.m": text}) / "triangle.m"


def matrix(name):
    body = CASE.replace("400/2", "200").split(f"mpc.{name} = [")[1].split("\n];")[0]
    return "\n".join(",".join(line.split(";")[0].split()) for line in body.strip().splitlines())


def test_a_case_file_is_one_hour_on_its_network(tmp_path):
    assert cost(case(tmp_path)) == pytest.approx(COST)
    inputs = clean(read(case(tmp_path)))
    assert inputs["Units"].values("fuel") == ["coal", "ng"]
    assert "units out of service" in left_out(inputs)
    assert "mpc.bus: Qd" in left_out(inputs)


@pytest.mark.parametrize("headed", [True, False])
def test_its_tables_as_csv(tmp_path, headed):
    headers = {
        "bus": "bus_i,type,Pd,Qd,Gs,Bs,area,Vm,Va,baseKV,zone,Vmax,Vmin\n",
        "gen": "GEN_BUS,PG,QG,QMAX,QMIN,VG,MBASE,GEN_STATUS,PMAX,PMIN\n",
        "branch": "F_BUS,T_BUS,BR_R,BR_X,BR_B,RATE_A,RATE_B,RATE_C,TAP,SHIFT,BR_STATUS,ANGMIN,ANGMAX\n",
        "gencost": "model,startup,shutdown,n,a,b,c,d\n",
    }
    write(tmp_path, {f"{name}.csv": header * headed + matrix(name) for name, header in headers.items()})
    assert cost(tmp_path) == pytest.approx(COST)


def test_loads_that_the_case_turns_from_kw(tmp_path):
    inputs = read(case(tmp_path, CASE + "mpc.bus(:, [PD, QD]) = mpc.bus(:, [PD, QD]) / 1e3;"))
    assert inputs["Load"].series["Bus 3"].values == [0.15]


@pytest.mark.parametrize(
    ("text", "message"),
    [(CASE + "mpc.gen(:, 9) = 2 * mpc.gen(:, 9);", "line 27"), ("x = 1;", "not a MATPOWER case")],
)
def test_code_is_never_run_or_passed_over(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(case(tmp_path, text))


def test_faults_name_the_cell_of_the_case(tmp_path):
    text = CASE.replace("2 0 0 3 0.01", "2 0 0 4 0.01").replace("3 1 150", "3 1 lots")
    found = faults(read(case(tmp_path, text)))
    assert 'mpc.bus!C3: Pd holds "lots"' in found
    assert "mpc.gencost!E1: This cost has a term above the square" in found
    assert str(unit(read(case(tmp_path)), "Gen 2").cell("max_mw")) == "mpc.gen!I2"
