using System.Diagnostics.Metrics;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using OpenTelemetry.Metrics;
using Instruments = System.Diagnostics.Metrics.Meter;

namespace Sep2.Admin;

/// <summary>The fleet as OpenTelemetry metrics. Gauges are computed when they are scraped.</summary>
internal sealed class FleetMetrics(
    IMeterFactory meters,
    StoreFeed feed,
    TelemetryFeed telemetry,
    IFleetStore store,
    Overviews overviews,
    NodeAlarms nodeAlarms,
    AlarmIndex alarmIndex,
    ITunnelDirectory tunnels
) : IHostedService
{
    public static IServiceCollection Add(IServiceCollection services)
    {
        // ASP.NET's own instruments are left out: they would cost every poll.
        services
            .AddMetrics()
            .AddHostedService<FleetMetrics>()
            .AddOpenTelemetry()
            .WithMetrics(metrics =>
                metrics
                    .AddMeter("Sep2.*", "System.Runtime")
                    .AddPrometheusExporter(exporter => exporter.ScrapeResponseCacheDurationMilliseconds = 0)
            );

        // Meters are the whole process's, which may hold another server.
        return services.ConfigureOpenTelemetryMeterProvider(
            (provider, metrics) =>
                metrics.AddView(instrument =>
                    instrument.Meter.Scope is { } scope && scope != provider.GetRequiredService<IMeterFactory>()
                        ? MetricStreamConfiguration.Drop
                        : null
                )
        );
    }

    public Task StartAsync(CancellationToken cancellationToken)
    {
        var meter = meters.Create("Sep2.Fleet");
        meter.CreateObservableGauge(
            "sep2.devices",
            () => overviews.Headcounts(Scope.Whole).SelectMany(ByPresence),
            description: "Enabled devices"
        );
        meter.CreateObservableGauge(
            "sep2.tunnels.open",
            () => tunnels.After(null, (_, open) => open).Count(),
            description: "Open tunnels on this node"
        );
        meter.CreateObservableGauge(
            "sep2.server.alarms",
            () => nodeAlarms.Faults.Count(),
            description: "Raised alarms of this node"
        );
        meter.CreateObservableGauge("sep2.alarms", AlarmsByName, description: "Open alarms of the fleet");
        meter.CreateObservableGauge(
            "sep2.store.writable",
            () => store.Fault is null ? 1 : 0,
            description: "Whether the store takes writes"
        );
        CountFeed(meter);
        return Task.CompletedTask;
    }

    public Task StopAsync(CancellationToken cancellationToken) => Task.CompletedTask;

    private static Measurement<int>[] ByPresence(Headcount count) =>
        [
            new(count.Online, new("protocol", count.Protocol.Name), new("state", "online")),
            new(count.Devices - count.Online, new("protocol", count.Protocol.Name), new("state", "offline")),
        ];

    // Devices choose the names of what they report, and each name would be a time series.
    private IEnumerable<Measurement<int>> AlarmsByName() =>
        alarmIndex
            .NewestFirst.Where(open => open.Alarm.Subject.Node is null)
            .CountBy(open => open.Alarm.IsReported ? "reported" : open.Alarm.Name)
            .Select(count => new Measurement<int>(count.Value, new KeyValuePair<string, object?>("name", count.Key)));

    private void CountFeed(Instruments meter)
    {
        var commits = meter.CreateCounter<long>("sep2.store.commits", description: "Changes that reached the disk");
        var readings = meter.CreateCounter<long>("sep2.readings", description: "Readings stored");
        var deliveries = meter.CreateCounter<long>("sep2.deliveries", description: "Reports on controls");
        feed.Applied += _ => commits.Add(1);
        telemetry.Stored += change =>
        {
            commits.Add(change.Lane() == Lane.Telemetry ? 1 : 0);
            readings.Add(change.Readings.Count);
            foreach (var report in change.Archived.OfType<DeliveryReport>())
            {
                deliveries.Add(1, new KeyValuePair<string, object?>("state", ApiJson.NameOf(report.State)));
            }
        };
    }
}
