from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import netsift as ns

NAMES = {"p1": "TP53", "p2": "A /// B"}
FILES = {
    "annotation": "^Annotation\n!Annotation_date = x\n#ID = probe\n!platform_table_begin\n"
    "ID\tGene title\tGene symbol\np1\ta, b\tTP53\np2\t\tA /// B\np3\tc\t\n!platform_table_end\n",
    "family": "^PLATFORM = x\n!platform_table_begin\nID\tGENE_NAME\tGENE_SYMBOL\np1\tlong\tTP53\n"
    "p2\tx\tA /// B\np3\tx\t---\n!platform_table_end\nID_REF\tVALUE\tCALL\np1\t1.5\tP\n",
    "two columns": "p1,TP53\np2,A\np2,B\np2,A\np3,NA\n",
}


@pytest.mark.parametrize("kind", FILES)
def test_each_kind_of_file_gives_the_same_names(kind, tmp_path):
    (tmp_path / "names").write_text(FILES[kind])
    assert ns.read_gene_names(tmp_path / "names") == NAMES


@pytest.mark.parametrize("text", ["ID,a,b\np1,x,y\n", "p1\np2\n", ""])
def test_a_file_without_symbols_is_refused(text, tmp_path):
    (tmp_path / "names").write_text(text)
    with pytest.raises(ns.InputError, match=r"no column of gene symbols|empty"):
        ns.read_gene_names(tmp_path / "names")


def test_the_most_variable_probe_stands_for_its_gene():
    table = pd.DataFrame(np.outer([0, 1, 3], [1, 3, 2, 1]), columns=["p1", "p2", "p3", "p4"])
    names = {"p1": "A", "p2": "A", "p3": "B", "p4": None}
    named = ns.prepare(table, gene_names=names)
    assert list(named.data) == ["A", "B", "p4"]
    assert named.data["A"].tolist() == [0, 3, 9]
    assert named.identifiers == {"A": "p2", "B": "p3"}
    assert "3 of 4" in named.notes[0]
    assert list(ns.prepare(table, gene_names=names, genes=["B", "A"]).data) == ["A", "B"]
    with pytest.raises(ns.InputError, match=r"'q1'.*'p1'.*platform"):
        ns.prepare(table, gene_names={"q1": "A"})
    with pytest.raises(ns.InputError, match="read_gene_names"):
        ns.prepare(table, gene_names="names.txt")


def test_from_a_series_matrix_to_a_network_of_symbols(run, small):
    table = small.data.T.to_csv(sep="\t", index_label="ID_REF")
    Path("GSE.txt").write_text(
        f'!Series_title\t"x"\n!series_matrix_table_begin\n{table}!series_matrix_table_end\n'
    )
    Path("GPL.txt").write_text("ID\tSymbol\n" + "".join(f"{g}\tS{g}\n" for g in small.data))
    run("infer", "GSE.txt", "--gene-names", "GPL.txt", "--method", "edge-test", "-o", "out")
    found = ns.load("out")
    assert found.genes == [f"S{gene}" for gene in small.data]
    assert found.n_edges > 0
    assert found.info["input"]["gene_names"] == "GPL.txt"
    assert found.info["input"]["identifiers"]["Sg1"] == "g1"
    assert "q_value: the lowest" in Path("out/report.html").read_text(encoding="utf-8")


def test_an_annotation_given_as_the_data_is_recognised(run):
    Path("GPL.annot").write_text(FILES["annotation"])
    assert "goes after --gene-names" in run("infer", "GPL.annot", status=1).text
