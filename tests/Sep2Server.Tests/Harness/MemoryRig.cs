using System.Security.Cryptography;
using Microsoft.AspNetCore.Builder;
using Microsoft.AspNetCore.Hosting;
using Microsoft.AspNetCore.Mvc.Testing;
using Microsoft.Extensions.DependencyInjection;
using Microsoft.Extensions.Hosting;
using Sep2.Csip;
using Sep2.Pki;
using Sep2Server.Serving;

namespace Sep2Server.Tests.Harness;

/// <summary>The server without sockets, for the rules of HTTP and above. The host's name stands in for the listener and the certificate.</summary>
internal sealed class MemoryRig : Rig
{
    private Factory? _factory;
    private HttpMessageInvoker? _invoker;

    private MemoryRig(string[] settings)
        : base(new(2030, 1, 15, 12, 0, 0, TimeSpan.Zero), settings) { }

    public override IServiceProvider Services => _factory!.Services;

    /// <summary>A rig that is not running yet, for tests that prepare files first.</summary>
    public static MemoryRig Create(params string[] settings) => new(settings);

    public static async Task<MemoryRig> StartAsync(params string[] settings)
    {
        var rig = new MemoryRig(settings);
        await rig.LaunchAsync();
        return rig;
    }

    public override Sep2Client NewClient(string profile = "device") =>
        ClientWith(Lfdi.FromBytes(RandomNumberGenerator.GetBytes(Lfdi.Length)));

    public Sep2Client ClientWith(Lfdi lfdi) =>
        new(Keep(new HttpClient(new Redirect(() => (new($"https://{lfdi}.test"), _invoker!)))), lfdi);

    /// <summary>A controller without a certificate, behind a gateway on the default endpoint.</summary>
    public Sep2Client ClientBehind(string gateway) =>
        new(Keep(new HttpClient(new Redirect(() => (new($"http://{gateway}.gateway"), _invoker!)))), default);

    public override Task LaunchAsync()
    {
        _factory = new(this);
        _invoker = new(_factory.Server.CreateHandler());
        return Task.CompletedTask;
    }

    public override async Task StopAsync()
    {
        _invoker?.Dispose();
        if (Interlocked.Exchange(ref _factory, null) is { } factory)
        {
            // The factory disposes its host without waiting, and the next start needs the store's lock.
            var store = factory.Services.GetRequiredService<Sep2.Fleet.IFleetStore>();
            await factory.DisposeAsync();
            await store.DisposeAsync();
        }
    }

    protected override (Uri Address, HttpMessageInvoker Invoker) AdminHandler() => (new("http://localhost"), _invoker!);

    private sealed class Factory(MemoryRig rig) : WebApplicationFactory<Server>, IStartupFilter
    {
        public Action<IApplicationBuilder> Configure(Action<IApplicationBuilder> next) =>
            app =>
            {
                app.ApplicationServices.GetRequiredService<Sep2.Admin.AdminToken>();
                next(
                    app.Use(
                        (http, rest) =>
                        {
                            if (Lfdi.TryParse(http.Request.Host.Host.Split('.')[0], out var lfdi))
                            {
                                http.Features.Set(new Peer(lfdi, null));
                            }
                            else if (http.Request.Host.Host.Split('.') is [var gateway, "gateway"])
                            {
                                http.Features.Set(new Peer(null, new(new(gateway.ToUpperInvariant()), "default")));
                            }
                            else
                            {
                                http.Features.Set(new AdminConnection());
                            }

                            return rest(http);
                        }
                    )
                );
            };

        protected override IHostBuilder CreateHostBuilder() =>
            ServerHost.Builder(rig.Folder.Path, rig.Settings, rig.Clock);

        protected override void ConfigureWebHost(IWebHostBuilder builder) =>
            builder
                .UseContentRoot(AppContext.BaseDirectory)
                .ConfigureServices(services => rig.Prepare(services.AddSingleton<IStartupFilter>(this)));
    }
}
