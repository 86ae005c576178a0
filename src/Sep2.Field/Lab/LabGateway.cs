using System.Text.Json;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Routing;
using Microsoft.Extensions.Logging;
using Sep2.Tunnel;

namespace Sep2.Field;

/// <summary>The tunnel functions of a smart meter gateway. Its only WAN-side socket takes wake-up packets.</summary>
public sealed class LabGateway : IAsyncDisposable
{
    private readonly GatewaySettings _settings;
    private readonly TaskGroup _work;
    private readonly Proxy _proxy;
    private SocketListener? _han;

    private LabGateway(GatewaySettings settings, TimeProvider clock, ILogger log)
    {
        (_settings, _work) = (settings, new(log));
        _proxy = new(settings, _work, clock, log);
    }

    /// <summary>Where controllers dial.</summary>
    public HostPort Address => _han!.Address;

    internal WakeUpService? WakeUps { get; private set; }

    internal HttpPort? Control { get; private set; }

    /// <exception cref="LabException">The file cannot be used.</exception>
    /// <exception cref="TunnelException">A port is taken.</exception>
    public static Task<LabGateway> StartAsync(string file, TimeProvider clock, ILogger log) =>
        StartAsync(GatewaySettings.Load(file), clock, log);

    public async ValueTask DisposeAsync()
    {
        if (Control is not null)
        {
            await Control.DisposeAsync();
        }

        if (_han is not null)
        {
            await _han.DisposeAsync();
        }

        await _work.DisposeAsync();
        WakeUps?.Dispose();
    }

    internal static async Task<LabGateway> StartAsync(GatewaySettings settings, TimeProvider clock, ILogger log)
    {
        var gateway = new LabGateway(settings, clock, log);
        try
        {
            await gateway.ListenAsync(clock, log);
        }
        catch
        {
            await gateway.DisposeAsync();
            throw;
        }

        foreach (var profile in settings.Profiles.Where(profile => profile.Every is not null))
        {
            gateway._work.Run(stop => gateway.RepeatAsync(profile, clock, stop));
        }

        _ = gateway.RaiseAsync(ProxyProfile.Start);
        return gateway;
    }

    private async Task ListenAsync(TimeProvider clock, ILogger log)
    {
        if (_settings.Administrator is { } administrator)
        {
            var wakeUps = WakeUps = new(_settings, administrator, _proxy, clock, log);
            _work.Run(stop => wakeUps.ListenAsync(_work, stop));
            log.Listening("wake-up packets", wakeUps.Address);
        }

        if (_settings.Control is { } control)
        {
            Control = await HttpPort.StartAsync(control, Map);
            log.Listening("events", Control.Address);
        }

        _han = new(_settings.Listen, _proxy.ServeAsync, clock, log);
        log.Listening("controllers", Address);
    }

    private void Map(IEndpointRouteBuilder routes)
    {
        routes.MapGet("/status", http =>
            http.Response.WriteAsJsonAsync(
                new
                {
                    tunnels = _settings.Profiles.ToDictionary(
                        profile => profile.Name,
                        profile => _proxy.Open.GetValueOrDefault(profile.Name)
                    ),
                    wakeUps = Enum.GetValues<WakeUpVerdict>()
                        .ToDictionary(
                            verdict => JsonNamingPolicy.CamelCase.ConvertName($"{verdict}"),
                            verdict => WakeUps?.Counts.GetValueOrDefault(verdict) ?? 0
                        ),
                }
            )
        );
        routes.MapPost("/events/{name}", async http => await (
                await RaiseAsync((string)http.GetRouteValue("name")!) switch
                {
                    [] => HttpPort.Answer(http, 404, "No HKS5 profile lists this event."),
                    var outcomes when outcomes.OfType<CloseReason>().FirstOrDefault() is { } failure => HttpPort.Answer(
                        http,
                        502,
                        $"{failure}."
                    ),
                    _ => HttpPort.Answer(http, 200, "The tunnel is open."),
                }
            ));
    }

    private Task<CloseReason?[]> RaiseAsync(string name) =>
        Task.WhenAll(
            _settings
                .Profiles.Where(profile => profile.Events.Contains(name))
                .Select(profile => TriggerAsync(profile, $"the event '{name}'"))
        );

    private async Task RepeatAsync(ProxyProfile profile, TimeProvider clock, CancellationToken stop)
    {
        using var timer = new PeriodicTimer(profile.Every!.Value, clock);
        while (await timer.WaitForNextTickAsync(stop))
        {
            await TriggerAsync(profile, "its timer");
        }
    }

    // Triggers do not pile tunnels up.
    private async Task<CloseReason?> TriggerAsync(ProxyProfile profile, string trigger) =>
        _proxy.Open.GetValueOrDefault(profile.Name) > 0 ? null : await _proxy.OpenAsync(profile, trigger);
}
