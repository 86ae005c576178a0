using Sep2.Pki;

namespace Sep2.Field;

/// <summary>The files of a lab on loopback, with one profile and one endpoint for each scenario.</summary>
public sealed class LabLayout(string folder, GatewayId gateway, int portOffset)
{
    private const int Han = 1080;
    private const int ClsHks4 = 1084;
    private const int ClsHks5 = 1085;
    private const int LocalServer = 2404;
    private const int LocalClients = 8080;
    private const int Api = 8440;
    private const int Devices = 8443;
    private const int EndpointHks3 = 8445;
    private const int EndpointHks4 = 8446;
    private const int EndpointHks5 = 8447;
    private const int Requests = 8450;
    private const int CallBacks = 8451;
    private const int WakeUps = 8452;
    private const int Events = 8453;

    /// <summary>Creates the PKI where it is missing, and issues the lab's certificates from it.</summary>
    /// <exception cref="LabException">A file exists and <paramref name="overwrite"/> is false.</exception>
    public void Write(PkiFolder pki, bool overwrite)
    {
        if (portOffset is < 0 or > ushort.MaxValue - Events)
        {
            throw new LabException($"The port offset must be from 0 to {ushort.MaxValue - Events}.");
        }

        (string Profile, string Name)[] parties =
        [
            ("gateway", $"{gateway}"),
            ("han", "gw-han"),
            ("han", "cls"),
            ("administrator", "gwa"),
            ("administrator-signature", "gwa-signature"),
        ];
        string[] names = ["gateway.json", "administrator.json", "server.json", "participant.crt"];
        var paths = names
            .Concat(parties.SelectMany(party => new[] { party.Name + ".crt", party.Name + ".key" }))
            .Select(name => Path.Combine(folder, name));
        if (!overwrite && paths.FirstOrDefault(Path.Exists) is { } taken)
        {
            throw new LabException($"'{taken}' exists. Choose another folder, or replace the lab with --force.");
        }

        pki.Initialize();
        var participant = pki.LoadParticipant().ChainPem();
        var issuer = new IssueCommands(pki, AuditSpool.LocalUser);
        foreach (
            var (name, credential) in parties
                .Select(party => (party.Name, issuer.Issue(new(pki, party.Profile), party.Name, null, null)))
                .ToList()
        )
        {
            credential.Save(folder, name, overwrite);
        }

        foreach (var (name, text) in names.Zip([Gateway(), Administrator(), Server(), participant]))
        {
            File.WriteAllText(Path.Combine(folder, name), text.TrimEnd() + "\n");
        }
    }

    /// <summary>The command lines that run the lab.</summary>
    public IReadOnlyList<string> Commands(string dataDirectory)
    {
        var identity = $"--certificate {InLab("cls.crt")} --gateway-certificate {InLab("gw-han.crt")}";
        return
        [
            $"sep2 serve --data {Quoted(dataDirectory)} --config {InLab("server.json")}",
            $"sep2 gateway --config {InLab("gateway.json")}",
            $"sep2 gateway administrator --config {InLab("administrator.json")}",
            $"sep2 cls --listen {At(LocalClients)} --gateway {At(Han)} --destination {At(EndpointHks3)} {identity}",
            $"sep2 cls --connect {At(LocalServer)} --accept {At(ClsHks4)} {identity}",
            $"sep2 cls --connect {At(LocalServer)} --accept {At(ClsHks5)} {identity}",
        ];
    }

    private static string Quoted(string path) =>
        path.All(c => char.IsAsciiLetterOrDigit(c) || c is '.' or '/' or '-' or '_')
            ? path
            : $"'{path.Replace("'", @"'\''", StringComparison.Ordinal)}'";

    private string InLab(string name) => Quoted(Path.Combine(folder, name));

    private string At(int port) => $"127.0.0.1:{port + portOffset}";

    private string Gateway() =>
        $$"""
            {
              "han": {"listen": "{{At(Han)}}", "certificate": "gw-han.crt", "key": "gw-han.key"},
              "wan": {"certificate": "{{gateway}}.crt", "key": "{{gateway}}.key"},
              "administrator": {
                "wakeUp": "{{At(WakeUps)}}", "address": "{{At(CallBacks)}}",
                "certificate": "gwa.crt", "signatureCertificate": "gwa-signature.crt"
              },
              "control": {"listen": "{{At(Events)}}"},
              "profiles": [{
                "name": "vpp", "scenario": "hks3",
                "cls": {"certificate": "cls.crt"},
                "participant": {"address": "{{At(EndpointHks3)}}", "certificate": "participant.crt"}
              }, {
                "name": "hks4", "scenario": "hks4",
                "cls": {"address": "{{At(ClsHks4)}}", "certificate": "cls.crt"},
                "participant": {"address": "{{At(EndpointHks4)}}", "certificate": "participant.crt"}
              }, {
                "name": "hks5", "scenario": "hks5", "everySeconds": 900, "events": ["alarm"],
                "cls": {"address": "{{At(ClsHks5)}}", "certificate": "cls.crt"},
                "participant": {"address": "{{At(EndpointHks5)}}", "certificate": "participant.crt"}
              }],
              "faults": {}
            }
            """;

    private string Administrator() =>
        $$"""
            {
              "listen": "{{At(Requests)}}",
              "management": {"listen": "{{At(CallBacks)}}", "certificate": "gwa.crt", "key": "gwa.key"},
              "signature": {"certificate": "gwa-signature.crt", "key": "gwa-signature.key"},
              "gateways": [{"certificate": "{{gateway}}.crt", "wakeUp": "{{At(WakeUps)}}"}]
            }
            """;

    private string Server() =>
        $$"""
            {
              "Admin": {"Listen": "{{At(Api)}}"},
              "Devices": {"Listen": "{{At(Devices)}}"},
              "Tunnels": {
                "default": {"Listen": "{{At(EndpointHks3)}}"},
                "hks4": {"Listen": "{{At(EndpointHks4)}}", "Administrator": {"Url": "http://{{At(
                Requests
            )}}/tunnels"} },
                "hks5": {"Listen": "{{At(EndpointHks5)}}"}
              }
            }
            """;
}
