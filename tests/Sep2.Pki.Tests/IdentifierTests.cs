using CsCheck;

namespace Sep2.Pki.Tests;

public sealed class IdentifierTests
{
    [Theory]
    [InlineData("3E4F-45AB-31ED-FE5B-67E3-43E5-E456-2E31-984E-23E5")]
    [InlineData(" 3e4f45ab31edfe5b67e343e5e4562e31984e23e5\n")]
    public void The_example_of_the_standard_gives_its_SFDI(string text)
    {
        var lfdi = Lfdi.Parse(text);

        Assert.Equal("3E4F45AB31EDFE5B67E343E5E4562E31984E23E5", lfdi.ToString());
        Assert.Equal("167261211391", lfdi.Sfdi.ToString());
        Assert.Equal(Sfdi.Parse("167-261-211-391"), lfdi.Sfdi);
    }

    [Fact]
    public void An_LFDI_is_the_start_of_the_fingerprint_that_openssl_computes()
    {
        using var folder = new TempFolder();
        var device = Parties.Issue("device", Parties.Mica);
        device.Save(folder.Path, "device");

        var fingerprint = OpenSsl
            .Run(folder, "x509 -in device.crt -noout -fingerprint -sha256")
            .Split('=')[1]
            .Replace(":", "");

        Assert.Equal(fingerprint[..40], device.Certificate.Lfdi.ToString());
    }

    [Fact]
    public void Every_SFDI_has_twelve_digits_that_sum_to_a_multiple_of_ten() =>
        Gen
            .Byte.Array[Lfdi.Length]
            .Sample(
                bytes =>
                {
                    var text = Lfdi.FromBytes(bytes).Sfdi.ToString();

                    Assert.Equal((12, 0), (text.Length, text.Sum(digit => digit - '0') % 10));
                    Assert.Equal(Convert.ToUInt64(Convert.ToHexString(bytes)[..9], 16), Sfdi.Parse(text).Value / 10);
                },
                seed: "0000000000aa",
                iter: 200,
                threads: 1
            );

    [Theory]
    [InlineData("123-455", 123455)]
    [InlineData("111115", 111115)]
    public void A_PIN_keeps_its_check_digit(string text, uint value) => Assert.Equal(value, Pin.Parse(text).Value);

    [Theory]
    [InlineData("lfdi", "3E4F", "this one has 4")]
    [InlineData("lfdi", "3E4F45AB31EDFE5B67E343E5E4562E31984E23E5349E2AD745672ED145EE213A", "give its first 40")]
    [InlineData("lfdi", "3E4F45AB31EDFE5B67E343E5E4562E31984E23EO", "contains 'O'")]
    [InlineData("sfdi", "167261211392", "call for 1")]
    [InlineData("sfdi", "999999999991", "36 bits")]
    [InlineData("sfdi", "1.67261E+11", "decimal digits")]
    [InlineData("pin", "111111", "call for 5")]
    [InlineData("pin", "1111114", "up to 6")]
    [InlineData("gateway", "ETSTFF00000001", "production block")]
    [InlineData("gateway", "ETST000000001", "eight digits")]
    public void A_wrong_identifier_is_refused_with_its_cause(string kind, string text, string cause) =>
        Assert.Contains(
            cause,
            Assert
                .Throws<FormatException>(() =>
                    kind switch
                    {
                        "lfdi" => Lfdi.Parse(text),
                        "sfdi" => Sfdi.Parse(text),
                        "pin" => Pin.Parse(text),
                        _ => (object)GatewayId.Parse(text),
                    }
                )
                .Message
        );

    [Fact]
    public void A_gateway_id_is_read_as_it_is_printed_on_the_device() =>
        Assert.Equal("ETST0A00000001", GatewayId.Parse("e tst0a 0000 0001").ToString());

    [Fact]
    public void A_certificate_from_the_official_test_PKI_names_its_gateway()
    {
        var certificate = Certificate.Load(Repository.ReferenceData("smgw/sm-test-pki-smgw-enc.pem"))[0];

        Assert.Equal(
            ("ELGZ0010010002", "brainpoolP256r1"),
            (SmPkiName.GatewayOf(certificate).ToString(), certificate.Curve)
        );
    }
}
