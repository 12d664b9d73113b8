"""Feeds the readers mutated files. Each must give a sound result or an InputError.

    make fuzz ARGS="-max_total_time=600"

test_fuzzing.py runs the same check on a few seeded mutations.
"""

import contextlib
import inspect
import sys
import tempfile
import warnings
from pathlib import Path

import numpy as np

import netsift
from netsift.io._lists import read_edge_list, read_gene_list

SEEDS = [
    b"sample,a,b,group\ns1,1.5,2,x\ns2,-3e2,4,y\ns3,0.1,NA,x\ns4,7,8.25,y\n",
    b'"";"s1";"s2";"s3"\r\n"TP53";1,5;2;3\r\n"MYC";4;5,25;6\r\n"EGFR";7;8;9,5\r\n',
    b"s1 s2 s3\ng1 1 2 3\ng2 4 5 7\n",
    b"#1.2\n2\t3\nName\tDescription\ts1\ts2\ts3\ng1\tna\t1\t2\t3\ng2\tna\t4\t5\t7\n",
    b"#1.3\n2\t3\t1\t1\nid\tsymbol\ts1\ts2\ts3\nkind\tna\ta\tb\ta\ng1\tA\t1\t2\t3\ng2\tB\t4\t5\t7\n",
    b'!Series_title\t"x"\n!Sample_title\t"a"\t"b"\t"c"\n'
    b'!Sample_characteristics_ch1\t"age: 1"\t"age: 2"\t"sex: f"\n!series_matrix_table_begin\n'
    b'"ID_REF"\t"GSM1"\t"GSM2"\t"GSM3"\n"p1"\t1\t2\t3\n"p2"\t4\t5\t7\n!series_matrix_table_end\n',
    b"# Program:featureCounts\nGeneid\tChr\tStart\tEnd\tStrand\tLength\ta.bam\tb.bam\tc.bam\n"
    b"g1\t1\t1\t9\t+\t9\t1\t2\t3\ng2\t1\t1\t9\t-\t9\t4\t5\t7\n",
    b"g1\t1\t2\t3\ng2\t4\t5\t7\n__no_feature\t1\t1\t1\nN_unmapped\t1\t1\t1\n",
    b"source\ttarget\tweight\na\tb\t0.5\nb\tc\t-1\n",
    b"^PLATFORM = x\n!platform_table_begin\nID\tTitle\tGene symbol\np1\tt\tA\np2\tt\t\n",
    b"set one\tabout\ta\tb\tc\nset two\t\tb\td\n",
    b"gene,sample,value,diet\ng1,a,1,x\ng1,b,2,y\ng2,a,4,x\ng2,b,5,y\n",
    b"REF\ta\ta\tb\tb\ngene_id\tcount\ttpm\tcount\ttpm\ng1\t1\t.1\t2\t.2\ng2\t4\t.4\t5\t.5\n",
    b"id\tiBAQ a\tiBAQ b\tPeptides a\tPeptides b\tReverse\nP1\t1\t2\t3\t4\t\nP2\t5\t6\t7\t8\t+\n",
    b"^DATASET = x\n^SUBSET = y\n!subset_description = a\n!subset_sample_id = G1\n"
    b"!subset_type = t\n!dataset_table_begin\nID_REF\tIDENTIFIER\tG1\tG2\np\tA\t1\t2\n"
    b"!dataset_table_end\n",
    b"Name\tLength\tEffectiveLength\tTPM\tNumReads\nt1\t9\t7\t1.5\t3\n",
    b"%%MatrixMarket matrix coordinate integer general\n2 2 1\n1 1 3\n",
    # Large enough for its columns to be judged by their values.
    b"gene,at,s1,s2,s3,s4,s5\n"
    + b"".join(b"g%d,%d,%d,%d,%d,%d,%d\n" % (j, 7**j % 9973, *range(j, j + 5)) for j in range(12)),
    b"w1,w2,w3,k1,k2\n"
    + b"".join(b"%d,%d,%d,%d,%d\n" % (*range(j * j, j * j + 5),) for j in range(12)),
    b"id,mz,rt,a_1,a_2,a,a_sd\nEWEIGHT,,,1,1,1,1\np,90.5,2,4,6,5,1\nq,80.1,3,1,3,2,1\n* n,,,,,,\n",
    b"gene,a,b,c,a CPM,b CPM,c CPM\ng1,1,2,3,.1,.2,.3\ng2,4,,7,.4,,.7\ng3,5,1\ng4,1,1,1,1,1,1\n",
    b"clade_name\ta\tb\tc\nk__B\t100\t100\t100\nk__B|s__x\t60\t0\t1.5\nk__B|s__y\t40\t100\t98.5\n",
    b"NPX data,,,\nAssay,IL6,TNF,Plate ID\nOlinkID,OID1,OID2,\na,1.5,2,p\nb,3,4,p\nLOD,1,1,\n",
    b"Run,Protein.Group,PG.MaxLFQ,RT\na,P,1,1\na,P,1,2\na,Q,2,1\nb,P,3,4\nb,Q,4,1\nb,Q,4,2\n",
    b"id\tbaseMean\tstat\tpadj\ng1\t1\t2\t.1\ng2\t4\t5\t.2\n",
    b",s1,s2,s3,s4\ndiet,a,A,b,b\nage,1,2,3,4\n",
    b'{"matrix_type": "sparse", "rows": [{"id": "o", "metadata": {"taxonomy": ["k__B", "p__F"]}}, '
    b'{"id": "p"}], "columns": [{"id": "a"}, {"id": "b"}], "data": [[0, 0, 3], [1, 1, 2]]}',
    *(path.read_bytes() for path in sorted(Path(__file__).parent.glob("io/from_r/*.rds"))),
    "gene,s1,s2,s3\né,1,2,3\nb,4,5,7\n".encode("utf-16"),
]


def check(data, folder):
    path, table = folder / "input", folder / "table.csv"
    path.write_bytes(data)
    if not table.exists():
        table.write_bytes(SEEDS[0])

    def read_table(source=path, **options):
        found = netsift.read_expression(source, **options)
        assert found.data.size > 0
        assert (found.data.dtypes == np.float64).all()
        assert found.data.columns.is_unique
        assert list(found.metadata.index) == list(found.data.index)

    for read in (
        read_table,
        lambda: read_table(
            genes_in=("rows", "columns")[len(data) % 2], metadata=["group"][: len(data) % 3]
        ),
        lambda: read_table(table, samples=path),
        lambda: read_gene_list(path),
        lambda: read_edge_list(path),
        lambda: netsift.read_gene_names(path),
        lambda: netsift.read_gene_sets(path),
    ):
        with warnings.catch_warnings(), contextlib.suppress(netsift.InputError):
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", netsift.DataWarning)
            read()


def main():
    import atheris

    assert netsift.read_expression  # imports the readers

    # Atheris's import hook does not see through an editable install.
    for name, module in list(sys.modules.items()):
        if name.startswith("netsift.io."):
            classes = [c for c in vars(module).values() if isinstance(c, type)]
            for owner in module, *classes:
                for function in vars(owner).values():
                    if inspect.isfunction(function) and function.__module__ == name:
                        atheris.instrument_func(function)

    with tempfile.TemporaryDirectory() as scratch:
        (corpus := Path(scratch, "corpus")).mkdir()
        for number, seed in enumerate(SEEDS):
            (corpus / str(number)).write_bytes(seed)
        atheris.Setup([*sys.argv, str(corpus)], lambda data: check(data, Path(scratch)))
        atheris.Fuzz()


if __name__ == "__main__":
    main()
