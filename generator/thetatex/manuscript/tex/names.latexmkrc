# latexmk hands the names of indexes, bibliographies and auxiliary files to a shell, and a document chooses them.
# So each routine that does is wrapped, and stops at a name that the shell would read as a command.
no warnings 'redefine';

sub thetatex_is_unsafe {
    my ($name) = @_;
    return $name =~ /[`\$"|<>\x00-\x1f]/ || ($^O ne 'MSWin32' && $name =~ /\\/) || $name =~ /^-.*[^\w.=-]/;
}

sub thetatex_require_safe {
    foreach my $name (grep { defined && $_ ne $texfile_name } @_) {
        (my $chosen = $name) =~ s/^(?:\.\/)?\Q$root_filename\E(?=\.|$)//;
        die "\nthetatex-unsafe-name: $name\n" if thetatex_is_unsafe($chosen) || $chosen =~ /'/;
    }
}

my ($run, $custom, $aux, $bcf, $search) = (\&Run_subst, \&do_cusdep, \&parse_aux1, \&parse_bcf, \&kpsewhich);
*Run_subst = sub { thetatex_require_safe(@_[3 .. $#_], $$Psource, $$Pdest, $$Pbase); goto &$run; };
*do_cusdep = sub { thetatex_require_safe($$Psource, $$Pdest, $$Pbase); goto &$custom; };
# Perl's short form of `open` runs a name that ends in a bar.
*parse_aux1 = sub { thetatex_require_safe($_[0]) if $_[0] =~ /[|<>]/; goto &$aux; };
*parse_bcf = sub { thetatex_require_safe($_[0]) if $_[0] =~ /[|<>]/; goto &$bcf; };
# A bibliography may well be called $HOME/refs, so it is looked for without a shell.
*kpsewhich = sub {
    goto &$search unless grep { thetatex_is_unsafe($_) } @_;
    open(my $found, '-|', 'kpsewhich', @_) or return ();
    return map { s/\r?\n$//r } <$found>;
};
1;
