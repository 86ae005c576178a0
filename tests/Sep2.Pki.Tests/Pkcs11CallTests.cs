using System.Reflection;
using Net.Pkcs11Interop.Common;
using Net.Pkcs11Interop.HighLevelAPI;

namespace Sep2.Pki.Tests;

/// <summary>What SoftHSM cannot show, on stand-ins for the library's interfaces.</summary>
public sealed class Pkcs11CallTests
{
    private static readonly Pkcs11Uri KeyUri = Pkcs11Uri.Parse(
        "pkcs11:token=ours;object=key?module-path=/module.so&pin-source=/pin"
    );

    [Fact]
    public void A_template_is_held_until_the_module_has_returned()
    {
        List<IObjectAttribute> template = [];
        var session = StandIn.For<ISession>(
            (_, arguments) =>
            {
                template.AddRange((List<IObjectAttribute>)arguments[0]!);
                Assert.All(template, attribute => Assert.NotEmpty(attribute.GetValueAsByteArray()));
                return new List<IObjectHandle>();
            }
        );

        TokenKeys.Search(session, CKO.CKO_PRIVATE_KEY, KeyUri);

        // What is disposed of after the call cannot have been finalised during it.
        Assert.NotEmpty(template);
        Assert.All(template, attribute => Assert.Throws<ObjectDisposedException>(attribute.GetValueAsByteArray));
    }

    [Theory]
    [InlineData(CKR.CKR_TOKEN_NOT_RECOGNIZED)]
    [InlineData(CKR.CKR_TOKEN_NOT_PRESENT)]
    public void A_slot_without_a_readable_token_does_not_hide_the_others(CKR answer)
    {
        var flags = StandIn.For<ITokenFlags>((_, _) => true);
        var info = StandIn.For<ITokenInfo>((member, _) => member == "get_TokenFlags" ? flags : "theirs");
        List<ISlot> slots =
        [
            StandIn.For<ISlot>((_, _) => throw new Pkcs11Exception("C_GetTokenInfo", answer)),
            StandIn.For<ISlot>((_, _) => info),
        ];
        var library = StandIn.For<IPkcs11Library>((_, _) => slots);

        var refusal = Assert.Throws<PkiException>(() => Pkcs11Login.Open(library, KeyUri));

        Assert.Contains("The module has 'theirs'.", refusal.Message, StringComparison.Ordinal);
    }

    public class StandIn : DispatchProxy
    {
        private Func<string, object?[], object?>? _answer;

        /// <param name="answer">Gets the member's name and the arguments.</param>
        public static T For<T>(Func<string, object?[], object?> answer)
            where T : class
        {
            var standIn = Create<T, StandIn>();
            ((StandIn)(object)standIn)._answer = answer;
            return standIn;
        }

        protected override object? Invoke(MethodInfo? targetMethod, object?[]? args) =>
            _answer!(targetMethod!.Name, args ?? []);
    }
}
