using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Connections;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Http;
using Microsoft.AspNetCore.Server.Kestrel.Core;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Microsoft.Extensions.Logging;
using Sep2.Admin;
using Sep2.Csip;
using Sep2.Fleet;
using Sep2.Links;
using Sep2.OpenAdr;
using Sep2.Outbound;
using Sep2.Pki;
using Sep2.Stations;
using Sep2.Tls;
using Sep2Server.Cluster;
using Sep2Server.Commands;
using Sep2Server.Discovery;
using Sep2Server.Jobs;
using Sep2Server.Operations;
using Sep2Server.Settings;

namespace Sep2Server.Serving;

/// <summary>Wires the projects together.</summary>
internal static class ServerHost
{
    public static IHostBuilder Builder(string dataDirectory, ServerSettings settings, TimeProvider clock) =>
        new HostBuilder()
            .UseContentRoot(AppContext.BaseDirectory)
            .ConfigureServices(services =>
                services
                    .Configure<HostOptions>(options => options.ShutdownTimeout = TimeSpan.FromSeconds(10))
                    .AddSingleton(clock)
                    .AddSingleton(settings)
                    .AddSingleton(settings.ToCsipOptions())
                    .AddSingleton(settings.Envelopes.ToOptions())
                    .AddSingleton(settings.Sites.ToOptions())
                    .AddSingleton(new TunnelEndpoints(settings.Tunnels.Keys))
                    .AddStore(dataDirectory, settings, clock)
                    .AddSingleton(_ => AdminToken.LoadOrCreate(dataDirectory))
                    .AddSingleton(_ => OpenPki(dataDirectory, clock))
                    .AddSingleton(new AuditHeadFile(dataDirectory))
                    .AddSingleton(provider => new LiveTrust(
                        provider.GetRequiredService<PkiFolder>(),
                        settings.Devices.Trust
                    ))
                    .AddSingleton<PeerWatch>()
                    .AddSingleton<DeviceTls>()
                    .AddSingleton<IDeviceTls>(provider => provider.GetRequiredService<DeviceTls>())
                    .AddSingleton<ClosablePorts>()
                    .AddSingleton<Listeners>()
                    .AddFleet()
                    .AddHostedService<TotalsKeeping>()
                    .AddJudging()
                    .AddHostedService<AuditWriting>()
                    .AddHostedService<Dispatching>()
                    .AddHostedService<ReservationRevising>()
                    .AddStations(settings.Stations.Select(station => station.Value.ToOptions(station.Key)))
                    .AddOpenAdr(settings.OpenAdr.Select(vtn => vtn.Value.ToOptions(vtn.Key)))
                    .AddSingleton<INetwork, SystemNetwork>()
                    .AddSingleton(provider => new Destinations(
                        settings.Notifications.AllowedNetworks,
                        provider.GetRequiredService<INetwork>()
                    ))
                    .AddCsip()
                    .AddAdminApi(settings.Admin.ToOptions())
                    .AddHostedService<ClockCheck>()
                    .AddHostedService<DiscoveryService>()
                    .AddSingleton<ForwardMarkIndex>()
                    .AddHostedService<SyslogForwarder>()
                    .AddSingleton(provider => LinkOptionsOf(provider, settings, clock))
                    .AddLinks()
                    .AddAlarms()
                    .AddCalendar(settings, clock)
            )
            .ConfigureLogging(logging => AddConsole(logging, settings.Logging))
            .ConfigureWebHost(
                web =>
                    web.UseKestrel(kestrel =>
                            kestrel.ApplicationServices.GetRequiredService<Listeners>().Configure(kestrel)
                        )
                        .UseSockets(sockets =>
                            (sockets.CreateBoundListenSocket, sockets.Backlog) = (Listeners.Bind, Listeners.Backlog)
                        )
                        .ConfigureServices(services =>
                            services.AddSingleton<IConnectionListenerFactory, DeviceTransport>()
                        )
                        .Configure(Route),
                options => options.SuppressEnvironmentConfiguration = true
            );

    // What a connection may reach is decided by the listener that accepted it, never by anything in the request.
    private static void Route(IApplicationBuilder app)
    {
        var devices = app.ApplicationServices.GetRequiredService<CsipEndpoint>();
        Task DispatchAsync(HttpContext http, RequestDelegate admin)
        {
            if (http.Features.Get<Peer>() is { } peer)
            {
                return devices.HandleAsync(http, peer);
            }

            if (http.Features.Get<AdminConnection>() is not null)
            {
                return admin(http);
            }

            if (http.Features.Get<ProxyAccess>() is { } proxy)
            {
                return devices.HandleAsync(http, proxy);
            }

            return http.Features.Get<RedirectConnection>() is { } redirect
                ? redirect.AnswerAsync(http)
                : Results.StatusCode(StatusCodes.Status403Forbidden).ExecuteAsync(http);
        }

        if (app.ApplicationServices.GetService<NodeGate>() is { } gate)
        {
            app.Use(gate.HandleAsync);
        }

        app.Use(DispatchAsync);
        app.UseAdminApi();
    }

    private static LinkOptions LinkOptionsOf(IServiceProvider services, ServerSettings settings, TimeProvider clock)
    {
        var (tls, trust) = (services.GetRequiredService<DeviceTls>(), services.GetRequiredService<LiveTrust>());
        var plants = TrustPurpose.Plants.Validator(trust[TrustPurpose.Plants], clock);
        var own = settings.Links is { Certificate: { } certificate, Key: { } key }
            ? trust.FollowCredential("Links:Certificate", certificate, key, allowsRsa: true)
            : null;
        return new(
            () => tls.Current,
            plants,
            [.. settings.Tunnels.Select(tunnel => tunnel.Value.Load(tunnel.Key, trust, clock))]
        )
        {
            ShownToPlants = own,
            AllowsTls13 = settings.Links.Tls13,
            ProxyProtocol = settings.ProxyProtocol.For(ProxyProtocolSettings.ForwardPorts, clock),
        };
    }

    private static PkiFolder OpenPki(string dataDirectory, TimeProvider clock)
    {
        var pki = new PkiFolder(dataDirectory, clock);
        pki.Initialize();
        return pki;
    }

    private static void AddConsole(ILoggingBuilder logging, LoggingSettings settings)
    {
        if (settings.Format == LogFormat.Json)
        {
            logging.AddJsonConsole(json =>
            {
                json.UseUtcTimestamp = true;
                json.TimestampFormat = "yyyy-MM-ddTHH:mm:ss.fffZ";
            });
        }
        else
        {
            logging.AddOneLineConsole();
        }

        foreach (var (category, level) in settings.LogLevel)
        {
            logging.AddFilter(category.Equals("Default", StringComparison.OrdinalIgnoreCase) ? null : category, level);
        }
    }
}
