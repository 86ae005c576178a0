using Microsoft.Extensions.Logging;
using Sep2.Tunnel;

namespace Sep2.Links;

/// <summary>Keeps one connection up for the devices behind it, until it is stopped.</summary>
internal sealed class SharedLink(
    ILinkDriver driver,
    IReadOnlyList<LinkedDevice> devices,
    LinkConnector connector,
    FollowerFactory followers,
    AbandonedPlants abandoned,
    IOwnership ownership,
    Traces traces,
    TimeProvider clock,
    ILogger log
)
{
    /// <summary>How long a device that was disabled or deleted has to confirm its release.</summary>
    public static readonly TimeSpan ReleaseTimeout = TimeSpan.FromSeconds(5);

    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(30);

    private readonly string _place = devices[0].Link.Place();
    private readonly TaskCompletionSource<string?> _retired = new(TaskCreationOptions.RunContinuationsAsynchronously);
    private volatile (LinkedDevice Device, Task Running)[] _deviceRuns = [];

    private bool IsOurs => ownership.OwnsLink(_place);

    public IReadOnlyList<LinkedDevice> Devices => devices;

    public Task Running { get; private set; } = Task.CompletedTask;

    /// <param name="predecessor">The run of whatever had the connection or one of the devices before.</param>
    public void Start(Task predecessor, CancellationToken stop) =>
        Running = Task.Run(() => RunAsync(predecessor, stop), CancellationToken.None);

    /// <param name="reason">Null where another node carries on, whose status must not be overwritten.</param>
    public void Retire(string? reason)
    {
        devices.Where(device => device.IsLeaving).ToList().ForEach(device => device.Changed.Set());
        _retired.TrySetResult(reason);
    }

    private async Task RunAsync(Task predecessor, CancellationToken stop)
    {
        await predecessor;
        await ConcurrentTasks
            .UntilFirstEndsAsync(cancel => [KeepUpAsync(cancel), AwaitRetirementAsync(cancel)], stop)
            .ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        if ((_retired.Task.IsCompleted ? await _retired.Task : "the server stopped") is { } reason)
        {
            await ReportAsync(devices.Where(device => device.Status is { Connected: true }), reason);
        }

        await abandoned.ReportAsync(devices);
    }

    private async Task AwaitRetirementAsync(CancellationToken cancel)
    {
        await _retired.Task.WaitAsync(cancel);
        await Task.WhenAll(
                _deviceRuns
                    .Where(item => item.Device.IsLeaving && item.Device.Status is { Connected: true })
                    .Select(item => item.Running)
            )
            .WaitAsync(ReleaseTimeout, clock, cancel);
    }

    private async Task KeepUpAsync(CancellationToken cancel)
    {
        // What the store says may be from before a crash.
        await ReportAsync(devices, null);
        var backoff = new Backoff(TimeSpan.FromSeconds(1), LongestWait);
        await using var addresses = new LinkAddresses(
            driver,
            devices,
            connector,
            connection => new TappedPipe(new FencedPipe(connection, () => IsOurs), driver, devices, traces),
            clock,
            log
        );
        while (true)
        {
            long? connected = null;
            try
            {
                // A plant that takes one connection would drop its new owner's for ours.
                while (!IsOurs)
                {
                    await Task.Delay(TimeSpan.FromSeconds(1), clock, cancel);
                }

                await using var connection = await addresses.ConnectAsync(cancel);
                connected = clock.GetTimestamp();
                await DriveAsync(connection, addresses, cancel);
            }
            catch (Exception failure) when (!cancel.IsCancellationRequested)
            {
                if (
                    failure
                    is SystemException
                        and not (IOException or TimeoutException or OperationCanceledException or InvalidDataException)
                )
                {
                    log.DriverFailed(failure, _place);
                }

                var cause = failure is OperationCanceledException ? "the tunnel was replaced or cut" : failure.Message;
                if (await addresses.FailAsync(cause) is not { } error)
                {
                    continue;
                }

                await ReportAsync(devices, error);
            }

            // A 104 station hangs up on readings that stay unacknowledged, and a limit must not wait for a long pause.
            if (connected is not null && devices.Any(device => device.IsStoreFailing))
            {
                backoff.Reset();
            }

            if (connected is { } since && clock.GetElapsedTime(since) >= LongestWait)
            {
                backoff.Reset();
            }
            else if (devices[0].Link.Tunnel is null && !addresses.IsNextUntried)
            {
                // A gateway sets its own pace.
                await Task.Delay(backoff.Next(), clock, cancel);
            }
        }
    }

    private async Task DriveAsync(LinkConnection connection, LinkAddresses addresses, CancellationToken stop)
    {
        using var cut = CancellationTokenSource.CreateLinkedTokenSource(stop, connection.Cut);
        try
        {
            await using var session = await addresses.OpenAsync(connection, cut.Token);
            await ConcurrentTasks.UntilFirstEndsAsync(
                cancel =>
                {
                    var running = session.RunAsync(cancel);
                    var deviceRuns = _deviceRuns = [
                        .. devices.Select(device => (device, DriveDeviceAsync(session, device, cancel))),
                    ];
                    return [running, .. deviceRuns.Select(item => OutliveAsync(item.Running, cancel))];
                },
                cut.Token
            );
        }
        catch (Exception failure) when (!stop.IsCancellationRequested)
        {
            connection.Close(CloseReason.Of(failure));
            throw;
        }

        // One device's leaving must not end the connection while another is still being released.
        static async Task OutliveAsync(Task deviceRun, CancellationToken cancel)
        {
            await deviceRun;
            await Task.Delay(Timeout.Infinite, cancel);
        }
    }

    // A device that is missing or unwilling does not disturb the others on its connection.
    private async Task DriveDeviceAsync(ILinkSession session, LinkedDevice device, CancellationToken cancel)
    {
        var backoff = new Backoff(TimeSpan.FromSeconds(5), TimeSpan.FromMinutes(5));
        while (true)
        {
            long? online = null;
            try
            {
                var attached = await session.AttachAsync(device, cancel);
                online = clock.GetTimestamp();
                device.Entry.MarkSeen(clock.GetUtcNow());
                await device.SetStatusAsync(connected: true, null);
                log.LinkUp(device.Entry.Device.Id, _place);
                await ConcurrentTasks.UntilFirstEndsAsync(
                    token => [followers.Create(device, attached).RunAsync(token), attached.WatchAsync(token)],
                    cancel
                );
                return;
            }
            catch (Exception failure) when (driver.IsRefusal(failure))
            {
                await ReportAsync([device], failure.Message);
            }

            // Outages that lie far apart must not add up to the longest wait.
            if (online is { } since && clock.GetElapsedTime(since) >= LongestWait)
            {
                backoff.Reset();
            }

            await Task.Delay(backoff.Next(), clock, cancel);
        }
    }

    private Task ReportAsync(IEnumerable<LinkedDevice> lost, string? error) =>
        Task.WhenAll(
            lost.Select(async device =>
            {
                if (IsOurs && await device.SetStatusAsync(connected: false, error) && error is not null)
                {
                    var cause = Sep2.Pki.PeerText.Printable(error, 500);
                    log.LinkDown(device.Entry.Device.Id, _place, cause);
                }
            })
        );
}
