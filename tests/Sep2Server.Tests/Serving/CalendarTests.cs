using System.Net.Sockets;

namespace Sep2Server.Tests.Serving;

/// <summary>The calendar, as the publisher of a revocation list sees it.</summary>
public sealed class CalendarTests : IAsyncLifetime
{
    private const int Day = 86_400;

    private readonly TcpListener _publisher = new(IPAddress.Loopback, 0);
    private readonly SocketRig _rig = SocketRig.Create($"--Tunnels:default:CrlRefreshSeconds={Day}");

    public async ValueTask InitializeAsync()
    {
        _publisher.Start();
        _rig.Arguments.Add($"--Tunnels:default:Crls:0=http://{_publisher.LocalEndpoint}/sub.crl");
        var starting = Task.Run(_rig.LaunchAsync);
        using var first = await _publisher.AcceptSocketAsync().WaitAsync(Api.Patience);
        await first.SendAsync("HTTP/1.0 503 Away\r\nContent-Length: 0\r\n\r\n"u8.ToArray());
        await starting;
    }

    public async ValueTask DisposeAsync()
    {
        _publisher.Dispose();
        await _rig.DisposeAsync();
    }

    [Fact]
    public async Task A_run_that_was_missed_is_made_up_for()
    {
        _rig.Clock.AdjustTime(_rig.Clock.GetUtcNow().AddSeconds(Day + 100));

        (await FetchAsync()).Dispose();
    }

    [Fact]
    public async Task Jobs_do_not_wait_for_a_clock_that_was_set_back()
    {
        _rig.Clock.AdjustTime(_rig.Clock.GetUtcNow().AddMinutes(-30));

        (await FetchAsync()).Dispose();
    }

    [Fact]
    public async Task A_job_that_waits_for_a_peer_does_not_hold_up_the_stop()
    {
        _rig.Clock.AdjustTime(_rig.Clock.GetUtcNow().AddSeconds(Day - 1));
        using var unanswered = await FetchAsync();

        await Task.Run(_rig.StopAsync).WaitAsync(Api.Patience);
    }

    // Nothing tells when the scheduler has begun to wait, so the clock ticks until the fetch comes, for far less than a day.
    private async Task<Socket> FetchAsync()
    {
        var fetch = _publisher.AcceptSocketAsync().WaitAsync(Api.Patience);
        while (await Task.WhenAny(fetch, Task.Delay(20)) != fetch)
        {
            _rig.Pass(1);
        }

        return await fetch;
    }
}
