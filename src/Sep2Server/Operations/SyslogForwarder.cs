using System.Net.Sockets;
using System.Security.Authentication;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Sep2.Fleet;
using Sep2.Pki;
using Sep2.Tunnel;
using Sep2Server.Settings;

namespace Sep2Server.Operations;

/// <summary>
/// Sends the audit trail to a syslog server. Syslog has no acknowledgement, so an entry counts as forwarded only once
/// the connection has outlived it by a while. After a break, the rest is sent again.
/// </summary>
internal sealed partial class SyslogForwarder(
    ServerSettings settings,
    ForwardMarkIndex markIndex,
    StoreFeed feed,
    FleetWriter writer,
    AuditTrail trail,
    IOwnership ownership,
    ServerAlarms alarms,
    LiveTrust trust,
    TimeProvider clock,
    ILogger<SyslogForwarder> log
) : BackgroundService
{
    private const int Batch = 500;

    private static readonly TimeSpan Settle = TimeSpan.FromMinutes(1);
    private static readonly TimeSpan Pause = TimeSpan.FromSeconds(10);

    private readonly SyslogTls? _tls = settings.Audit.Syslog.Address is { } server
        ? new(settings.Audit.Syslog, server, trust, clock)
        : null;
    private readonly Wake _wake = new();

    private bool IsOurs => ownership.OwnsJob(SoleJob.ForwardAudit);

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        if (settings.Audit.Syslog.Address is not { } address)
        {
            return;
        }

        feed.Applied += commit =>
        {
            if (commit.Archived.Any(record => record is AuditEntry))
            {
                _wake.Set();
            }
        };
        using var timer = clock.CreateTimer(_ => _wake.Set(), null, Pause, Pause);
        while (true)
        {
            var fault = IsOurs ? await ForwardAsync(address, stoppingToken) : null;
            var pause = Task.Delay(Pause, clock, stoppingToken);
            if (fault is not null && alarms.Faults.All(alarm => alarm.Name != "syslog"))
            {
                LogFault(log, fault);
            }

            await alarms.SetAsync("syslog", fault);
            await pause;
        }
    }

    /// <returns>What broke the connection, or null where another node has taken over.</returns>
    private async Task<string?> ForwardAsync(HostPort address, CancellationToken stop)
    {
        try
        {
            using var socket = new TcpClient();
            await socket.ConnectAsync(address.Host, address.Port, stop).AsTask().WaitAsync(Settle, clock, stop);

            // Only now: a socket with a raw option cannot try the several addresses of a name.
            socket.Client.SetSocketOption(SocketOptionLevel.Socket, SocketOptionName.KeepAlive, true);
            if (OperatingSystem.IsLinux())
            {
                // TCP_USER_TIMEOUT: data that the peer has not taken breaks the connection before it counts as forwarded.
                socket.Client.SetRawSocketOption(6, 18, BitConverter.GetBytes((int)(Settle / 2).TotalMilliseconds));
            }

            await _tls!.RunAsync(socket, (input, output) => SendAsync(input, output, stop), stop);
            return null;
        }
        catch (Exception failure)
            when (failure
                    is IOException
                        or SocketException
                        or AuthenticationException
                        or TimeoutException
                        or StoreException
            )
        {
            return $"The audit trail waits for the syslog server {address}: {failure.GetBaseException().Message}";
        }
    }

    private async Task SendAsync(Stream input, Stream output, CancellationToken stop)
    {
        // The server sends nothing, so a read ends only with the connection.
        var closed = input.ReadAsync(new byte[1], stop).AsTask();
        _ = closed.ContinueWith(_ => _wake.Set(), TaskScheduler.Default);
        var sent = markIndex.Mark?.Position;
        for (var (settling, since) = (sent, clock.GetTimestamp()); IsOurs; )
        {
            var (entries, more) = await trail.ReadAsync(sent, newestFirst: false, Batch, _ => true);
            if (closed.IsCompleted)
            {
                stop.ThrowIfCancellationRequested();
                throw new IOException("It closed the connection.", closed.Exception?.GetBaseException());
            }

            if (entries is [.., var last])
            {
                await output
                    .WriteAsync(
                        entries
                            .SelectMany(entry =>
                                SyslogFormat.Frame(entry, Environment.MachineName, settings.Devices.Pen)
                            )
                            .ToArray(),
                        stop
                    )
                    .AsTask()
                    .WaitAsync(Settle, clock, stop);
                sent = last.Position();
            }

            if (clock.GetElapsedTime(since) >= Settle)
            {
                if (settling != markIndex.Mark?.Position)
                {
                    await writer.CommitAsync(AuditTrail.Server, change => change.Overwrite(new ForwardMark(settling!)));
                }

                await alarms.SetAsync("syslog", null);
                (settling, since) = (sent, clock.GetTimestamp());
            }

            if (more is null)
            {
                await _wake.WaitAsync(stop);
            }
        }
    }

    [LoggerMessage(8002, LogLevel.Warning, "{Fault}")]
    private static partial void LogFault(ILogger log, string fault);
}
