namespace Sep2.Faults;

/// <summary>A scenario's PostgreSQL, with its standby or its pooler if the layout has one.</summary>
internal sealed class DatabaseSite : IAsyncDisposable
{
    public ScratchPostgres Primary { get; private set; } = new();

    public ScratchPostgres? Standby { get; private set; }

    public PgBouncer? Pooler { get; private set; }

    /// <summary>Where the nodes connect, in the order in which they try.</summary>
    public IEnumerable<int> Ports => new[] { Pooler?.Port ?? Primary.Port, Standby?.Port }.OfType<int>();

    public async Task CreateAsync(Layout layout)
    {
        await Primary.CreateAsync();
        if (layout.HasStandby)
        {
            Standby = new();
            await Standby.BecomeStandbyOfAsync(Primary);
        }

        if (layout.HasPooler)
        {
            Pooler = new(
                $"host=127.0.0.1 port={Primary.Port}",
                "sep2",
                "pool_mode = session",
                $"default_pool_size = {20 * layout.Nodes}"
            );
            await Pooler.StartAsync();
        }
    }

    /// <summary>Promotes the standby, and makes the stopped primary its standby. Commits wait until that one has caught up.</summary>
    public async Task FailOverAsync()
    {
        (Primary, Standby) = (Standby!, Primary);
        await Primary.PromoteAsync();
        await Standby.BecomeStandbyOfAsync(Primary);
    }

    public async ValueTask DisposeAsync()
    {
        Pooler?.Dispose();
        await Primary.DisposeAsync();
        await (Standby?.DisposeAsync() ?? default);
    }
}
