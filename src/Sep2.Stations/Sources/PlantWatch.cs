namespace Sep2.Stations;

/// <summary>Wakes on a new reading, and each second, because values also go stale and members go offline.</summary>
internal sealed class PlantWatch : IDisposable
{
    private readonly Wake _wake = new();
    private readonly LatestReadings _latest;

    private readonly ITimer _timer;

    public PlantWatch(LatestReadings latest, TimeProvider clock)
    {
        _latest = latest;

        _timer = clock.CreateTimer(_ => _wake.Set(), null, TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(1));
        latest.Changed += _wake.Set;
    }

    public ValueTask<bool> WaitAsync(CancellationToken cancel) => _wake.WaitAsync(cancel);

    public void Dispose()
    {
        _latest.Changed -= _wake.Set;
        _timer.Dispose();
    }
}
