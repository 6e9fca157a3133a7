"""The plant file that the page saves gives the commands what the page had."""

from ckp.cli import main


def test_a_plan_with_partial_runs_passes_the_check_with_the_file_alone(tab, tmp_path):
    (orders := tmp_path / "o.csv").write_text("Order,Width,Weight\nA,297,4000\n")
    (coils := tmp_path / "c.csv").write_text("Coil,Width,Weight\nK1,1200,12000\n")
    tab.send(files={"orders": orders, "stock": coils}).go("settings").send({"partial": "yes"})
    tab.go("plan").plan(seconds=20)
    for name in ("plan.xlsx", "plant.toml"):
        (tmp_path / name).write_bytes(tab.get(name).data)
    sheets, plant = [str(orders), str(coils)], ["--plant", str(tmp_path / "plant.toml")]
    assert main(["check", *sheets, str(tmp_path / "plan.xlsx"), *plant]) == 0
    assert main(["check", *sheets, str(tmp_path / "plan.xlsx")]) == 1
    assert (main(["slit", *sheets, *plant]), main(["slit", *sheets])) == (0, 1)
