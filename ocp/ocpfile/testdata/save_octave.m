% Saves problem.json as Octave does, with stages along the last axis. Run it in this folder, after save_python.py.
load forms/scipy.mat
Q = permute(Q, [2 3 1]); q = q'; xref = xref'; x0 = x0';
names = who;
problem = struct();
for i = 1:numel(names), problem.(names{i}) = eval(names{i}); end
save('-v6', 'forms/octave_v6.mat', names{:});
f = fopen('forms/octave.json', 'w'); fputs(f, jsonencode(problem)); fclose(f);

A = sparse(A); B = sparse(B); E = speye(3);
label = 'text'; list = {1, 'two'}; poles = [1i -1i]; nothing = [];
settings = struct('name', 'abc', 'inner', struct('on', true, 'none', []), 'tolerance', 1e-6);
save('-v7', 'forms/octave_v7.mat', 'label', 'list', 'settings', 'poles', 'nothing', 'E', names{:});

Q = {eye(3), eye(3), eye(3), eye(3)};
save('-v7', 'other/cell.mat', names{:});
save_header_format_string('# Created by Octave');
save('-text', 'other/text.mat', 'A', 'B');
