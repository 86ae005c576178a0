namespace Sep2.Faults;

/// <summary>What a scenario runs on.</summary>
/// <param name="FalseClock">The nodes run under libfaketime.</param>
internal sealed record Layout(int Nodes, bool Postgres, int Plants = 0, bool FalseClock = false)
{
    public static Layout Cluster { get; } = new(Nodes: 2, Postgres: true, Plants: 16);

    /// <summary>The nodes reach the database through PgBouncer in session mode.</summary>
    public bool HasPooler { get; init; }

    /// <summary>The database has a synchronous standby, and the nodes know both hosts.</summary>
    public bool HasStandby { get; init; }

    public int StaleSeconds { get; init; } = 30;
}
