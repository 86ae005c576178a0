namespace Sep2.Pki.Tests;

public sealed class Pkcs11UriTests
{
    private const string Query = "?module-path=/lib/a%20b.so&pin-source=file:/etc/pin";

    [Fact]
    public void A_URI_as_p11tool_prints_it_is_read_and_written_again()
    {
        var uri = Pkcs11Uri.Parse(
            $"pkcs11:model=SoftHSM%20v2;serial=0a;token=M%C3%BCller+Co;id=%00%FF;object=a%3Bb;type=private{Query}"
        );

        Assert.Equal(
            ("Müller+Co", "00FF", "a;b", Path.GetFullPath("/lib/a b.so"), Path.GetFullPath("/etc/pin")),
            (uri.TokenLabel, uri.Id, uri.KeyLabel, uri.ModulePath, uri.PinFile)
        );
        Assert.Equal(uri, Pkcs11Uri.Parse($"{uri}"));
    }

    [Theory]
    [InlineData("pkcs11:token=a?module-path=/m&pin-value=4711", "pin-value")]
    [InlineData("pkcs11:token=a;pin=4711" + Query, "unknown")]
    [InlineData("pkcs11:object=4711" + Query, "no token")]
    [InlineData("pkcs11:token=a;token=4711" + Query, "twice")]
    [InlineData("pkcs11:token=a?pin-source=4711", "no module-path")]
    [InlineData("pkcs11:token=a?module-path=%004711", "null character")]
    [InlineData("4711", "does not start")]
    public void A_wrong_URI_is_refused_with_the_cause_and_is_not_quoted(string text, string cause)
    {
        var refusal = Assert.Throws<PkiException>(() => Pkcs11Uri.Parse(text)).Message;

        Assert.Contains(cause, refusal, StringComparison.Ordinal);
        Assert.DoesNotContain("4711", refusal, StringComparison.Ordinal);
    }
}
