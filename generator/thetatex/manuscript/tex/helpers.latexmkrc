# What latexmk does not make by itself: the lists of nomencl and glossaries. A user's own rules replace these.
add_cus_dep('nlo', 'nls', 0, 'thetatex_symbols');
add_cus_dep('glo', 'gls', 0, 'thetatex_glossaries');
add_cus_dep('acn', 'acr', 0, 'thetatex_glossaries');
add_cus_dep('slo', 'sls', 0, 'thetatex_glossaries');

sub thetatex_symbols {
    open(my $list, '<', "$_[0].nlo") or return 1;
    return thetatex_glossaries(@_) if (<$list> // '') =~ /^\\glossaryentry/;
    return system('makeindex', '-s', 'nomencl.ist', '-t', "./$_[0].nls.ilg", '-o', "./$_[0].nls", "./$_[0].nlo");
}

sub thetatex_glossaries {
    # The style of xindy is a program, and the document writes it.
    return $thetatex_runs_programs ? system('makeglossaries', $_[0]) : 1 if -e "$_[0].xdy";
    my $style = -e "$_[0].ist" ? "./$_[0].ist" : 'gglo.ist';
    return system('makeindex', '-s', $style, '-t', "./$$Pdest.ilg", '-o', "./$$Pdest", "./$$Psource");
}
