namespace Sep2.Benchmarks;

/// <summary>All processes of a PostgreSQL on this Linux machine, so nothing else should use it during a measurement.</summary>
/// <param name="backend">The process of any session.</param>
internal sealed class PostgresProcesses(int backend) : ProcessTree(ParentOf(backend));
