namespace Sep2Server.Tests.Csip.Encodings;

internal static class Answers
{
    public static void ExpectRefusal(this HttpResponseMessage answer, int status, string cause)
    {
        Assert.Equal(status, (int)answer.StatusCode);
        Assert.Contains(cause, answer.Headers.GetValues("Error-Cause").Single(), StringComparison.Ordinal);
    }
}
