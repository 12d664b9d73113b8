"""What GEO files, sample sheets and platform tables say about samples and genes."""

import pytest

import netsift

TABLE = '"ID_REF"\t"GSM1"\t"GSM2"\t"GSM3"\n"p1"\t1\t2\t3\n"p2"\t4\t5\t7\n'


@pytest.fixture
def write(tmp_path):
    def write(text, name="file.txt"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return write


def series(*characteristics, table=TABLE):
    lines = ['!Series_title\t"x"', '!Sample_geo_accession\t"GSM1"\t"GSM2"\t"GSM3"']
    for channel, *cells in characteristics:
        lines.append(
            "\t".join([f"!Sample_characteristics_ch{channel}", *map('"{}"'.format, cells)])
        )
    return "\n".join([*lines, "!series_matrix_table_begin", table + "!series_matrix_table_end\n"])


@pytest.mark.parametrize(
    ("lines", "columns"),
    [
        ([(1, "a: x", "a: y", "a: x"), (1, "a: u", "a: u", "a: v")], ["xyx", "uuv"]),
        ([(1, "a: x", "a: y", "a: x"), (2, "a: u", "a: u", "a: v")], ["xyx", "uuv"]),
        ([(1, "x", "y", "x"), (1, "u", "u", "v")], ["xyx", "uuv"]),
        ([(1, "a: x; b: u", "a: y; b: u", "a: x; b: v")], ["xyx", "uuv"]),
    ],
    ids=["repeated key", "two channels", "no keys", "joined"],
)
def test_no_characteristic_is_overwritten(write, lines, columns):
    metadata = netsift.read_expression(write(series(*lines))).metadata
    assert ["".join(column) for _, column in metadata.items()] == columns


def test_a_series_without_rows_says_where_the_counts_are_and_serves_as_a_sheet(write):
    empty = write(series((1, "a: x", "a: y", "a: x"), table=TABLE.splitlines(True)[0]))
    with pytest.raises(netsift.InputError, match="separate file"):
        netsift.read_expression(empty)
    table = write("GeneID\tGSM3\tGSM2\tGSM1\n1\t1\t2\t3\n2\t4\t5\t7\n", "counts.tsv")
    assert list(netsift.read_expression(table, samples=empty).metadata["a"]) == ["x", "y", "x"]


def test_a_geo_dataset(write):
    subsets = "".join(
        f"^SUBSET = GDS1_{k}\n!subset_description = {state}\n!subset_sample_id = {samples}\n"
        "!subset_type = disease state\n"
        for k, (state, samples) in enumerate([("ill", "GSM1,GSM3"), ("well", "GSM2")])
    )
    found = netsift.read_expression(
        write(
            f"^DATABASE = Geo\n^DATASET = GDS1\n{subsets}!dataset_table_begin\n"
            "ID_REF\tIDENTIFIER\tGSM1\tGSM2\tGSM3\tGene ID\np1\tTP53\t1\t2\t3\t7157\n"
            "p2\tMYC\t4\t5\t7\t4609\n!dataset_table_end\n"
        )
    )
    assert found.data.to_dict("list") == {"TP53": [1, 2, 3], "MYC": [4, 5, 7]}
    assert list(found.metadata["disease state"]) == ["ill", "well", "ill"]


@pytest.mark.parametrize(
    "text",
    [
        "ID\tgene_assignment\n"
        "ENSG00000141510\tNM_1 // TP53 // protein // 17p /// NM_2 // TP53 // x // 17p\n",
        "id\tgene\tchrom\tchromStart\nENSG00000141510.4\tTP53\tchr17\t5\n",
        "Gene stable ID\tGene name\nENSG00000141510\tTP53\n",
    ],
    ids=["gene_assignment", "probemap", "BioMart"],
)
def test_gene_names_match_whatever_the_version(write, text):
    table = netsift.read_expression(
        write("gene,a,b,c\nENSG00000141510.7,1,2,3\nENSG00000136997.1,4,5,7\n", "t.csv")
    )
    names = netsift.read_gene_names(write(text))
    assert list(netsift.prepare(table, gene_names=names).data) == ["TP53", "ENSG00000136997.1"]


@pytest.mark.parametrize(
    ("header", "sheet", "values"),
    [
        ("a,b,c", "#Id\tDose\n#Id\tDose\n#STRING\tNUMBER\n#1\t1\nID\tx\na\t1\nb\t2\nc\t3\n", "123"),
        ("a,b,c", "id;x\na;1,5\nb;2\nc;0,25\n", ["1.5", "2", "0.25"]),
        ("a,b,c", "id;x\na;1,5\nb;2\nc;1.200,5\n", ["1.5", "2", "1200.5"]),
        ("a,b,c", 'id,x\na,1.5\nb,2\nc,"1,200"\n', ["1.5", "2", "1200"]),
        ("a,b,c", "Details,\nid,x\na,u\nb,v\nc,v\n", "uvv"),
        ("a,b,c", "id,x\na,u\nb,NA\nc,v\n", ["u", "", "v"]),
        ("a,b,c", "id,x,file\na,u,1\na,u,2\nb,v,3\nc,v,4\n", "uvv"),
        ("in/a.sorted.bam,in/b.sorted.bam,in/c.sorted.bam", "id,x\nc,w\nb,v\na,u\n", "uvw"),
        ("X1.a,X2.a,X3.a", "id,x\n1-a,u\n2-a,v\n3-a,w\n", "uvw"),
    ],
    ids=[
        "cBioPortal",
        "decimal commas",
        "points of thousands",
        "commas of thousands",
        "two headers",
        "NA",
        "rows by file",
        "paths",
        "make.names",
    ],
)
def test_sample_sheets(write, header, sheet, values):
    table = write(f"gene,{header}\nTP53,1,2,3\nMYC,4,5,7\n", "t.csv")
    found = netsift.read_expression(table, samples=write(sheet))
    assert found.metadata.to_dict("list") == {"x": list(values)}
