using System.Net.Sockets;
using System.Security.Cryptography;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Sep2.Fleet;
using Sep2.Tunnel;
using Sep2Server.Settings;

namespace Sep2Server.Operations;

/// <summary>Compares this node's clock with an NTP server's. It never sets the clock.</summary>
internal sealed partial class ClockCheck(
    ServerSettings settings,
    ServerAlarms alarms,
    TimeProvider clock,
    ILogger<ClockCheck> log
) : BackgroundService
{
    private const byte Authoritative = 3;
    private const byte Uncoordinated = 7;
    private const int MissesTolerated = 3;

    private static readonly TimeSpan Period = TimeSpan.FromMinutes(5);
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private int _misses;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        while (settings.Clock.NtpServer is { } server)
        {
            var next = Task.Delay(Period, clock, stoppingToken);
            var fault = await CheckAsync(server, stoppingToken);
            if (fault is not null)
            {
                LogFault(log, fault);
            }

            await (
                _misses is 0 or >= MissesTolerated ? alarms.SetAsync("clock", fault) : Task.CompletedTask
            ).ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
            await next;
        }
    }

    private async Task<string?> CheckAsync(HostPort server, CancellationToken stop)
    {
        try
        {
            var offset = await AskAsync(server, stop);
            var drifted = offset.Duration().TotalSeconds > settings.Clock.MaxDriftSeconds;
            (_misses, alarms.TimeQuality) = (0, drifted ? Uncoordinated : Authoritative);
            return drifted
                ? $"The clock is {offset.Duration().TotalSeconds:F1} s {(offset < TimeSpan.Zero ? "ahead of" : "behind")} {server}. Controls start by this clock, so set it."
                : null;
        }
        catch (Exception failure)
            when (failure is SocketException or InvalidDataException or OperationCanceledException
                && !stop.IsCancellationRequested
            )
        {
            // A clock that was wrong stays wrong.
            alarms.TimeQuality =
                ++_misses >= MissesTolerated && alarms.TimeQuality == Authoritative ? null : alarms.TimeQuality;
            return $"The clock cannot be checked against {server}: {(failure is OperationCanceledException ? "it does not answer" : failure.Message)}.";
        }
    }

    private async Task<TimeSpan> AskAsync(HostPort server, CancellationToken stop)
    {
        using var timeout = new CancellationTokenSource(Patience, clock);
        using var either = CancellationTokenSource.CreateLinkedTokenSource(timeout.Token, stop);
        using var socket = new Socket(SocketType.Dgram, ProtocolType.Udp);
        await socket.ConnectAsync(server.Host, server.Port, either.Token);
        var (nonce, answer) = (BitConverter.ToUInt64(RandomNumberGenerator.GetBytes(8)), new byte[1024]);
        var (sent, began) = (clock.GetUtcNow(), clock.GetTimestamp());
        await socket.SendAsync(Sntp.Request(nonce), either.Token);
        var length = await socket.ReceiveAsync(answer, either.Token);
        return Sntp.Offset(answer.AsSpan(0, length), nonce, sent, clock.GetElapsedTime(began));
    }

    [LoggerMessage(8001, LogLevel.Warning, "{Fault}")]
    private static partial void LogFault(ILogger log, string fault);
}
