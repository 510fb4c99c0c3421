"""The claims of the five papers as transcribed, with a file for each paper."""

from exactq.papers.claims import ferreira, haight, hlynka_yan, le_ny, leguesdron

PAPERS = {
    paper.name: paper
    for paper in (le_ny.PAPER, leguesdron.PAPER, hlynka_yan.PAPER, ferreira.PAPER, haight.PAPER)
}
