using System.IO.Pipelines;
using Microsoft.Extensions.Logging;
using Sep2.Pki;
using Sep2.Tunnel;

namespace Sep2.Links;

/// <summary>
/// Says at which of its addresses a link connects next. While one is in use, it keeps a standby connection to the
/// other, if the protocol has such a thing. Only the link's own loop calls it.
/// </summary>
/// <param name="pipeOf">Gives a connection the form in which a driver gets it.</param>
internal sealed class LinkAddresses(
    ILinkDriver driver,
    IReadOnlyList<LinkedDevice> devices,
    LinkConnector connector,
    Func<LinkConnection, IDuplexPipe> pipeOf,
    TimeProvider clock,
    ILogger log
) : IAsyncDisposable
{
    private static readonly TimeSpan LongestWait = TimeSpan.FromSeconds(30);

    private readonly SortedDictionary<string, string> _failures = new(StringComparer.Ordinal);
    private (CancellationTokenSource Stop, Task<Standby?> Result)? _keeping;
    private Standby? _takingOver;
    private ILinkSession? _lastSession;
    private bool _usesSecond;
    private bool _isOtherUntried;

    private DeviceLink Link => devices[0].Link;

    private string? InUse => _usesSecond ? Link.SecondAddress : Link.Address;

    private string? Other => _usesSecond ? Link.Address : Link.SecondAddress;

    /// <summary>Whether the next attempt goes to an address that has not been tried since the last pause.</summary>
    public bool IsNextUntried => _isOtherUntried;

    /// <summary>The caller disposes of the connection, after it has passed it to <see cref="OpenAsync"/>.</summary>
    public async Task<LinkConnection> ConnectAsync(CancellationToken cancel) =>
        _takingOver?.Connection ?? await DialAsync(InUse, cancel);

    public async Task<ILinkSession> OpenAsync(LinkConnection connection, CancellationToken cancel)
    {
        var standby = _takingOver;
        _takingOver = null;
        _lastSession = standby is null
            ? await driver.OpenAsync(pipeOf(connection), devices, cancel)
            : await standby.Session.TakeOverAsync(_lastSession!, cancel);
        _failures.Clear();
        if (Other is { } other && driver.StandbyFor(devices) is { } standBy)
        {
            var stop = new CancellationTokenSource();
            _keeping = (stop, KeepStandbyAsync(other, standBy, pausesFirst: standby is not null, stop.Token));
        }

        return _lastSession;
    }

    /// <summary>Turns to the other address, after the one in use has failed.</summary>
    /// <returns>What to report as the link's error. It is null if a standby connection takes over.</returns>
    public async Task<string?> FailAsync(string cause)
    {
        if (Other is not { } other)
        {
            return cause;
        }

        var failed = InUse!;
        _usesSecond = !_usesSecond;
        _takingOver = await TakeStandbyAsync();
        if (_takingOver is not null)
        {
            var detail = $"from {failed} to {other}: {PeerText.Printable(cause, 500)}";
            log.SwitchedOver(Link.Place(), detail);
            Audit("link.switchover", detail);
            return null;
        }

        // Both causes make one error, which stays the same while the addresses take turns.
        _isOtherUntried = !_isOtherUntried;
        _failures[failed] = cause;
        return string.Join("; ", _failures.Select(failure => $"at {failure.Key}: {failure.Value}"));
    }

    public async ValueTask DisposeAsync()
    {
        if ((_takingOver ?? await TakeStandbyAsync()) is { } standby)
        {
            await standby.DisposeAsync();
        }
    }

    private Task<LinkConnection> DialAsync(string? address, CancellationToken cancel) =>
        driver.ConnectAsync(connector, devices[0].Entry.Device with { Link = Link with { Address = address } }, cancel);

    private async Task<Standby?> TakeStandbyAsync()
    {
        if (_keeping is not var (stop, result))
        {
            return null;
        }

        _keeping = null;
        using (stop)
        {
            await stop.CancelAsync();
            return await result;
        }
    }

    /// <param name="pausesFirst">Keeps a plant that hangs up on every start from being dialled without a pause.</param>
    /// <returns>The connection that is ready when <paramref name="stop"/> is cancelled, if there is one.</returns>
    private async Task<Standby?> KeepStandbyAsync(
        string address,
        Func<IDuplexPipe, IStandbySession> standBy,
        bool pausesFirst,
        CancellationToken stop
    )
    {
        var backoff = new Backoff(TimeSpan.FromSeconds(1), LongestWait);
        string? reported = null;
        for (var pauses = pausesFirst; !stop.IsCancellationRequested; pauses = true)
        {
            string cause;
            try
            {
                await Task.Delay(pauses ? backoff.Next() : TimeSpan.Zero, clock, stop);
                var connection = await DialAsync(address, stop);
                var (standby, opened) = (new Standby(connection, standBy(pipeOf(connection))), clock.GetTimestamp());
                if (reported is null || await OutlastsAsync(standby, LongestWait, stop))
                {
                    reported = null;
                    Audit("link.standby", $"ready at {address}");
                }

                if (await OutlastsAsync(standby, Timeout.InfiniteTimeSpan, stop))
                {
                    return standby;
                }

                cause = await standby.Session.Ended;
                await standby.DisposeAsync();
                if (clock.GetElapsedTime(opened) >= LongestWait)
                {
                    backoff.Reset();
                }
            }
            catch (Exception failure)
            {
                cause = failure.Message;
            }

            if (cause != reported && !stop.IsCancellationRequested)
            {
                reported = cause;
                log.NoStandby(Link.Place(), address, PeerText.Printable(cause, 500));
                Audit("link.standby", $"lost at {address}: {cause}");
            }
        }

        return null;
    }

    /// <summary>Whether the connection is still open after that time, or when the wait is stopped.</summary>
    private async Task<bool> OutlastsAsync(Standby standby, TimeSpan time, CancellationToken stop)
    {
        Task ended = standby.Session.Ended.WaitAsync(time, clock, stop);
        await ended.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return !standby.Session.Ended.IsCompleted;
    }

    private void Audit(string action, string detail)
    {
        foreach (var device in devices)
        {
            device.Audit(action, detail);
        }
    }

    private sealed record Standby(LinkConnection Connection, IStandbySession Session) : IAsyncDisposable
    {
        public async ValueTask DisposeAsync()
        {
            await Session.DisposeAsync();
            await Connection.DisposeAsync();
        }
    }
}
