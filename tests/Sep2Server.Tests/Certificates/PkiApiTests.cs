using System.IO.Compression;
using System.Text.Json;
using Sep2.Pki;

namespace Sep2Server.Tests.Certificates;

public sealed class PkiApiTests
{
    [Fact]
    public async Task A_certificate_is_issued_understood_renewed_and_revoked_with_each_step_audited()
    {
        await using var rig = await MemoryRig.StartAsync();
        var issued = await rig.Api.CreateAsync(
            "/pki/certificates",
            """{"profile": "device", "name": "SN-1", "password": "secret"}"""
        );
        var (lfdi, certificate) = ((string)issued["details"]!["lfdi"]!, (string?)issued["certificate"]);
        Task<JsonNode> Post(string route, object body) => PostAsync(rig, route, body);

        Assert.Contains("ENCRYPTED", (string?)issued["key"]);
        Assert.Equal(
            lfdi,
            (string?)
                (await Post("inspect", new { certificate = (string?)issued["pkcs12"], password = "secret" }))["items"]![
                    0
                ]!["lfdi"]
        );
        Assert.Equal("device", (string?)(await Post("lint", new { certificate }))["profile"]);
        Assert.True((bool)(await Post("verify", new { certificate }))["trusted"]!);
        Assert.Equal(
            "unknownIssuer",
            (string?)(await Post("verify", new { certificate, store = "back-ends" }))["fault"]
        );
        Assert.Contains(
            "LFDI has changed",
            (string?)(await rig.Api.CreateAsync($"/pki/certificates/{lfdi.ToLowerInvariant()}/renew", "{}"))["note"]
        );
        await Post("revocations", new { lfdi, reason = "superseded" });

        Assert.Equal("revoked", (string?)(await Post("verify", new { certificate }))["fault"]);
        Assert.Equal(1, (int)(await Post("crls", new { ca = "mica" }))["revoked"]!);
        var page = await rig.Api.GetAsync("/pki/certificates?search=sn-1&limit=1");
        Assert.Equal("revoked", (string?)page["items"]![0]!["status"]);
        Assert.Equal(
            "valid",
            (string?)
                Assert.Single(await rig.Api.ItemsAsync($"/pki/certificates?search=sn-1&cursor={page["next"]}"))[
                    "status"
                ]
        );
        Assert.Contains(await rig.Api.ItemsAsync("/pki/expiring"), item => (string?)item["name"] == "Sep2Server.EMT");
        var audit = await rig.Api.ItemsAsync("/audit");
        Assert.Equal(
            ["pki.crlSigned", "pki.issued", "pki.issued", "pki.revoked"],
            audit.Where(entry => (string?)entry["actor"] == "admin").Select(entry => (string?)entry["action"]).Order()
        );
        Assert.DoesNotContain(audit, entry => entry.ToJsonString().Contains("secret", StringComparison.Ordinal));

        (string Route, string Body, string Field)[] wrong =
        [
            ("certificates", """{"profile": "device", "name": "a", "ca": "../pki/mica"}""", "ca"),
            ("certificates", """{"profile": "x", "name": "a"}""", "profile"),
            ("certificates", """{"profile": "device", "name": "a", "request": "text"}""", "request"),
            ("inspect", """{"certificate": "text"}""", "certificate"),
            ("revocations", """{"serialNumber": "01"}""", "serialNumber"),
            ("blocks", "{}", "certificate"),
            ("batches", """{"profile": "device", "csv": "id"}""", "csv"),
        ];
        foreach (var (route, body, field) in wrong)
        {
            (await rig.Api.SendAsync("POST", $"/pki/{route}", body)).ExpectProblem(400, field);
        }

        using var batch = await rig.Api.Http.SendAsync(
            rig.Api.Request("POST", "/pki/batches", """{"profile": "device", "csv": "id\na"}""")
        );
        await using var zip = new ZipArchive(await batch.Content.ReadAsStreamAsync());
        Assert.Equal(["a.crt", "a.key", "manifest.csv"], zip.Entries.Select(entry => entry.Name).Order());
    }

    [Fact]
    public async Task The_warning_stands_until_the_test_PKI_is_neither_shown_nor_trusted()
    {
        // This rig binds no port.
        await using var rig = await MemoryRig.StartAsync("--Devices:Listen=0.0.0.0:0");
        async Task<string> Alarms() => (await rig.Api.GetAsync("/pki"))["alarms"]!.ToJsonString();
        await rig.Log.WaitForAsync("beyond loopback and trusts the generated test root");

        var root = CertificateIssuer.Issue(CertificateProfile.Named("serca"), "Production", null, rig.Clock);
        await PostAsync(rig, "trust/devices", new { certificate = root.ChainPem() });
        (await rig.Api.SendAsync("DELETE", "/pki/trust/devices/Test-SERCA")).Expect(204);
        Assert.Contains("shows a certificate", await Alarms());

        var request = SigningRequest.Parse(
            (string)(await PostAsync(rig, "own/server/request", new { name = "server" }))["request"]!
        );
        var outside = new PkiFolder(rig.Folder["outside"], rig.Clock);
        var answer = new IssueCommands(outside, "test").Sign(
            new(outside, "server", root),
            "server",
            null,
            request,
            null
        );
        (
            await rig.Api.SendAsync(
                "PUT",
                "/pki/own/server",
                JsonSerializer.Serialize(new { certificate = root.ChainPem() })
            )
        ).ExpectProblem(400, "certificate");
        await rig.Api.PutAsync(
            "/pki/own/server",
            JsonSerializer.Serialize(new { certificate = Containers.ToPem(answer) })
        );
        Assert.Equal("[]", await Alarms());
    }

    [Fact]
    public async Task A_moved_device_has_both_certificates_until_the_overlap_ends()
    {
        await using var rig = await MemoryRig.StartAsync();
        var (old, renewed, other) = (await rig.RegisterAsync("pv"), rig.NewClient(), await rig.RegisterAsync("other"));
        async Task<string> Devices(Sep2Client client) => (await client.SendAsync("GET", "/sep2/edev?l=9")).Text;
        var href = (string)XElement.Parse(await Devices(old)).Elements().Single().Attribute("href")!;

        (await rig.Api.SendAsync("PUT", "/devices/pv/certificate", $$"""{"lfdi": "{{other.Lfdi}}"}""")).ExpectProblem(
            409,
            "lfdi"
        );
        await rig.Api.PutAsync("/devices/pv/certificate", $$"""{"lfdi": "{{renewed.Lfdi}}", "overlapSeconds": 60}""");
        (await rig.Api.SendAsync("POST", "/devices", $$"""{"lfdi": "{{renewed.Lfdi}}"}""")).ExpectProblem(409, "lfdi");
        await rig.Api.PatchAsync("/devices/pv", """{"name": "Roof"}""");
        await rig.RestartAsync();

        foreach (var client in new[] { old, renewed, old })
        {
            Assert.Contains($"{client.Lfdi}", (await client.SendAsync("GET", href)).Expect(200).Text);
        }

        rig.Pass(60);
        (await old.SendAsync("GET", href)).Expect(403);
        Assert.Contains($"{renewed.Lfdi}", await Devices(renewed));
    }

    private static async Task<JsonNode> PostAsync(Rig rig, string route, object body) =>
        (await rig.Api.SendAsync("POST", $"/pki/{route}", JsonSerializer.Serialize(body))).Expect(200);
}
