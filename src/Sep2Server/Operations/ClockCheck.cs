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

    // That is about 21 hours, and NTP's own longest interval is 36.
    private const int MostPeriodsBetweenChecks = 256;

    private static readonly TimeSpan Period = TimeSpan.FromMinutes(5);
    private static readonly TimeSpan Patience = TimeSpan.FromSeconds(5);

    private int _periodsBetweenChecks = 1;
    private bool _isDenied;
    private int _misses;

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        long? lastCheck = null;
        while (settings.Clock.NtpServer is { } server && !_isDenied)
        {
            var next = Task.Delay(Period, clock, stoppingToken);
            if (lastCheck is not { } last || Math.Round(clock.GetElapsedTime(last) / Period) >= _periodsBetweenChecks)
            {
                lastCheck = clock.GetTimestamp();
                await ReportAsync(await CheckAsync(server, stoppingToken));
            }

            await next;
        }
    }

    private async Task ReportAsync(string? fault)
    {
        if (fault is not null)
        {
            LogFault(log, fault);
        }

        if (_misses is 0 or >= MissesTolerated)
        {
            await alarms.SetAsync("clock", fault);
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
        Obey(Sntp.KissCode(answer.AsSpan(0, length), nonce));
        return Sntp.Offset(answer.AsSpan(0, length), nonce, sent, clock.GetElapsedTime(began));
    }

    /// <exception cref="InvalidDataException">The server has asked us to stop, or to slow down.</exception>
    private void Obey(string? kissCode)
    {
        if (kissCode is "DENY" or "RSTR")
        {
            // No further check will come, so the alarm is due at once.
            _isDenied = true;
            _misses = MissesTolerated;
            throw new InvalidDataException(
                $"it denies us access ({kissCode}), and is not asked again before a restart"
            );
        }

        if (kissCode is "RATE")
        {
            _periodsBetweenChecks = Math.Min(2 * _periodsBetweenChecks, MostPeriodsBetweenChecks);
            throw new InvalidDataException(
                $"it asks us to slow down (RATE), so it is now asked every {_periodsBetweenChecks * Period.TotalMinutes} minutes"
            );
        }
    }

    [LoggerMessage(8001, LogLevel.Warning, "{Fault}")]
    private static partial void LogFault(ILogger log, string fault);
}
