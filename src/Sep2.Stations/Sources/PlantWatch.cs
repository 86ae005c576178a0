namespace Sep2.Stations;

/// <summary>Wakes on a new reading, and each second, because values also go stale and members go offline.</summary>
internal sealed class PlantWatch : IDisposable
{
    private readonly Wake _wake = new();
    private readonly LatestReadings _latest;
    private readonly StoreFeed _feed;
    private readonly ITimer _timer;

    public PlantWatch(LatestReadings latest, StoreFeed feed, TimeProvider clock)
    {
        _latest = latest;
        _feed = feed;
        _timer = clock.CreateTimer(_ => _wake.Set(), null, TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(1));
        feed.Applied += WakeOnReading;
    }

    public ValueTask<bool> WaitAsync(CancellationToken cancel) => _wake.WaitAsync(cancel);

    public void Dispose()
    {
        _feed.Applied -= WakeOnReading;
        _timer.Dispose();
    }

    private void WakeOnReading(Commit commit)
    {
        if (_latest.IsChangedBy(commit))
        {
            _wake.Set();
        }
    }
}
