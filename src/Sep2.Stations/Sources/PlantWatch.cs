namespace Sep2.Stations;

/// <summary>Wakes on a member's new reading, and each second, because values also go stale and members go offline.</summary>
internal sealed class PlantWatch : IDisposable
{
    private readonly Wake _wake = new();
    private readonly LatestReadings _latest;

    private readonly Func<Key, bool> _isMember;
    private readonly ITimer _timer;

    public PlantWatch(LatestReadings latest, Func<Key, bool> isMember, TimeProvider clock)
    {
        _isMember = isMember;
        _latest = latest;

        _timer = clock.CreateTimer(_ => _wake.Set(), null, TimeSpan.FromSeconds(1), TimeSpan.FromSeconds(1));
        latest.Changed += WakeForMember;
    }

    public ValueTask<bool> WaitAsync(CancellationToken cancel) => _wake.WaitAsync(cancel);

    public void Dispose()
    {
        _latest.Changed -= WakeForMember;
        _timer.Dispose();
    }

    private void WakeForMember(Key device)
    {
        if (_isMember(device))
        {
            _wake.Set();
        }
    }
}
