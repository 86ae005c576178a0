using System.Net.Security;
using System.Security.Authentication;
using System.Security.Cryptography.X509Certificates;
using Microsoft.Extensions.DependencyInjection;
using Sep2.Fleet;
using Sep2.Pki;
using Sep2Server.Serving;

namespace Sep2Server.Tests.Harness;

/// <summary>The server on real loopback ports. Its clients use the platform's TLS, which shares no code with the server's.</summary>
internal sealed class SocketRig : Rig
{
    private readonly HttpMessageInvoker _plain;
    private Server? _server;

    private SocketRig(string[] settings)
        : base(DateTimeOffset.UtcNow.WholeSeconds().AddSeconds(1), settings) =>
        _plain = Keep(new HttpMessageInvoker(new SocketsHttpHandler { UseProxy = false, AllowAutoRedirect = false }));

    public override IServiceProvider Services => _server!.Services;

    /// <summary>A rig that is not running yet, for tests that prepare files or services first.</summary>
    public static SocketRig Create(params string[] settings) => new(settings);

    public static async Task<SocketRig> StartAsync(params string[] settings)
    {
        var rig = new SocketRig(settings);
        await rig.LaunchAsync();
        return rig;
    }

    /// <param name="setting">Such as <c>Devices:Listen</c>.</param>
    public IPEndPoint AddressOf(string setting) => Services.GetRequiredService<Listeners>()[setting].Address;

    public override Sep2Client NewClient(string profile = "device") => ClientWith(Pki.Issue(profile, "test"));

    public Sep2Client ClientWith(
        Credential credential,
        TlsCipherSuite suite = TlsCipherSuite.TLS_ECDHE_ECDSA_WITH_AES_128_CCM_8
    )
    {
        var invoker = Keep(
            new HttpMessageInvoker(
                new SocketsHttpHandler { UseProxy = false, SslOptions = TlsOptions(credential, suite) }
            )
        );
        return new(
            Keep(new HttpClient(new Redirect(() => (new($"https://{AddressOf("Devices:Listen")}"), invoker)))),
            credential.Certificate.Lfdi
        );
    }

    /// <summary>A client that speaks plain HTTP to a local port, such as that of a CLS agent.</summary>
    public Sep2Client PlainClient(Func<IPEndPoint> address, Lfdi lfdi) =>
        new(Keep(new HttpClient(new Redirect(() => (new($"http://{address()}"), _plain)))), lfdi);

    public SslClientAuthenticationOptions TlsOptions(
        Credential credential,
        TlsCipherSuite suite = TlsCipherSuite.TLS_ECDHE_ECDSA_WITH_AES_128_CCM_8
    )
    {
        var chain = new X509Certificate2Collection();
        chain.ImportFromPem(credential.ChainPem());
        return new()
        {
            TargetHost = "localhost",
            EnabledSslProtocols = SslProtocols.None,
            CipherSuitesPolicy = OperatingSystem.IsLinux() ? new([suite]) : null,
            ClientCertificateContext = SslStreamCertificateContext.Create(
                X509Certificate2.CreateFromPem(credential.ChainPem(), credential.KeyPem()),
                chain,
                offline: true
            ),
            CertificateChainPolicy = new()
            {
                TrustMode = X509ChainTrustMode.CustomRootTrust,
                CustomTrustStore = { X509CertificateLoader.LoadCertificateFromFile(Folder["pki/serca.crt"]) },
                RevocationMode = X509RevocationMode.NoCheck,
                DisableCertificateDownloads = true,
            },
        };
    }

    public override async Task LaunchAsync() =>
        _server = await Server.StartAsync(Folder.Path, Settings, Clock, Prepare);

    public override async Task StopAsync()
    {
        if (Interlocked.Exchange(ref _server, null) is { } server)
        {
            await server.DisposeAsync();
        }
    }

    protected override (Uri Address, HttpMessageInvoker Invoker) AdminHandler() =>
        (new($"http://{AddressOf("Admin:Listen")}"), _plain);
}
