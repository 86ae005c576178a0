using System.IO.Pipelines;
using Sep2.Iec104;

namespace Sep2.Links;

/// <summary>The stopped connection of a redundancy group. TESTFR keeps watch on it until STARTDT puts it to use.</summary>
internal sealed class Iec104Standby : IStandbySession
{
    private readonly ControllingStation _master;
    private readonly IReadOnlyList<LinkedDevice> _devices;
    private readonly TimeProvider _clock;
    private readonly long _opened;

    public Iec104Standby(IDuplexPipe pipe, IReadOnlyList<LinkedDevice> devices, TimeProvider clock)
    {
        _master = new(pipe, PointMap.Of(devices[0].Link).Options, clock);
        _devices = devices;
        _clock = clock;
        _opened = clock.GetTimestamp();
        Ended = CauseOfEndAsync();
    }

    public Task<string> Ended { get; }

    public async Task<ILinkSession> TakeOverAsync(ILinkSession failed, CancellationToken cancel)
    {
        // A plant that was heard on the old connection after this one opened has not restarted between the two.
        var before = (Iec104Session)failed;
        var isUnbroken = before.Silence <= _clock.GetElapsedTime(_opened);
        try
        {
            await _master.StartAsync(cancel);
            var session = new Iec104Session(_master, _devices, _clock);
            if (isUnbroken)
            {
                session.CarryOnFrom(before);
            }

            return session;
        }
        catch
        {
            await _master.DisposeAsync();
            throw;
        }
    }

    public ValueTask DisposeAsync() => _master.DisposeAsync();

    private async Task<string> CauseOfEndAsync() => (await _master.Closed).Message;
}
