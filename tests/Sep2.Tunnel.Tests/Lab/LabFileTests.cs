using System.Text;
using Sep2.Field;
using Sep2.Pki;

namespace Sep2.Tunnel.Tests;

public sealed class LabFileTests(LabFileTests.WrittenLab lab) : IClassFixture<LabFileTests.WrittenLab>
{
    [Fact]
    public void The_files_of_a_lab_agree_with_each_other()
    {
        var (gateway, administrator) = (
            GatewaySettings.Load(lab.Folder["gateway.json"]),
            AdministratorSettings.Load(lab.Folder["administrator.json"])
        );

        Assert.Equal(
            [Scenario.Hks3, Scenario.Hks4, Scenario.Hks5],
            gateway.Profiles.Select(profile => profile.Scenario)
        );
        Assert.Equal(
            new(
                administrator.Gateways[0].WakeUp,
                administrator.Management,
                administrator.Tls.Certificate,
                administrator.Signature.Certificate
            ),
            gateway.Administrator
        );
        Assert.Equal(gateway.Wan.Certificate, administrator.Gateways[0].Certificate);
        Assert.Contains("--force", Assert.Throws<LabException>(lab.Write).Message);
    }

    [Fact]
    public void A_file_may_be_UTF_16_with_comments_and_trailing_commas()
    {
        var file = lab.Edited(
            "\"faults\": {}",
            "// slow\r\n\"faults\": {\"delayMilliseconds\": 250, \"sessionLimitSeconds\": 5,},",
            Encoding.Unicode
        );

        Assert.Equal(
            new() { Delay = TimeSpan.FromMilliseconds(250), SessionLimit = TimeSpan.FromSeconds(5) },
            GatewaySettings.Load(file).Faults
        );
    }

    [Theory]
    [InlineData("\"faults\"", "\"fault\"", "unknown field 'fault'")]
    [InlineData(
        "\"faults\": {}",
        "\"faults\": {\"sessionLimitSeconds\": 200000}",
        "faults.sessionLimitSeconds must be from 0.1 to 172800"
    )]
    [InlineData("\"faults\": {}", "\"faults\": {", "not valid JSON. Look at line")]
    [InlineData("\"hks3\"", "\"hks6\"", "profiles[0].scenario must be one of hks3, hks4, hks5")]
    [InlineData("\"name\": \"hks4\"", "\"name\": \"VPP\"", "twice")]
    [InlineData("127.0.0.1:8445", "8445", "profiles[0].participant.address: '8445' is no address")]
    [InlineData("127.0.0.1:8453", "0.0.0.0:8453", "control.listen must be a loopback address")]
    [InlineData("gw-han.key", "cls.key", "does not belong")]
    [InlineData("ETST0000000001.", "cls.", "not a gateway's")]
    [InlineData(", \"everySeconds\": 900, \"events\": [\"alarm\"]", "", "never opens")]
    public void A_wrong_file_is_refused_with_the_place_and_the_cause(string before, string after, string cause) =>
        Assert.Contains(
            cause,
            Assert.Throws<LabException>(() => GatewaySettings.Load(lab.Edited(before, after, Encoding.UTF8))).Message
        );

    public sealed class WrittenLab : IDisposable
    {
        public WrittenLab() => Write();

        internal TempFolder Folder { get; } = new();

        public void Write() =>
            new LabLayout(Folder.Path, GatewayId.Parse("ETST0000000001"), 0).Write(
                new(Folder.Path, TestPki.NewClock()),
                overwrite: false
            );

        public string Edited(string before, string after, Encoding encoding)
        {
            File.WriteAllText(
                Folder["edited.json"],
                File.ReadAllText(Folder["gateway.json"]).Replace(before, after),
                encoding
            );
            return Folder["edited.json"];
        }

        public void Dispose() => Folder.Dispose();
    }
}
