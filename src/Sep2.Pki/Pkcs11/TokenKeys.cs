using System.Security.Cryptography;
using Net.Pkcs11Interop.Common;
using Net.Pkcs11Interop.HighLevelAPI;
using Net.Pkcs11Interop.HighLevelAPI.Factories;
using Org.BouncyCastle.Asn1;
using Org.BouncyCastle.Asn1.X9;
using Org.BouncyCastle.Crypto.Parameters;
using Org.BouncyCastle.Utilities;

namespace Sep2.Pki;

/// <summary>Finds, generates and imports the keys of a PKCS#11 token. A key is a private and a public object with one id.</summary>
internal static class TokenKeys
{
    private static IObjectAttributeFactory Attribute => Pkcs11Module.Factories.ObjectAttributeFactory;

    /// <param name="certificate">Chooses among several keys, as a renewal leaves them under one label.</param>
    public static TokenKey Find(Pkcs11Uri uri, Certificate? certificate)
    {
        var keys = Pkcs11Token
            .Of(uri)
            .Use(
                (_, session) =>
                    Search(session, CKO.CKO_PUBLIC_KEY, uri)
                        .Select(handle => Read(session, handle, uri))
                        .OfType<TokenKey>()
                        .ToList()
            );
        return keys switch
        {
            [var only] => only,
            [] => throw new PkiException(
                $"The {uri.TokenName} has no public key for '{uri}' on one of the curves {Curves.Names}. Check the URI's object and id."
            ),
            _ => keys.Find(key => certificate is not null && PrivateKeys.Match(key, certificate))
                ?? throw new PkiException(
                    $"The {uri.TokenName} has {keys.Count} keys for '{uri}', and no certificate chooses one. Add the key's id to the URI."
                ),
        };
    }

    public static TokenKey Generate(Pkcs11Uri token, string label, string curve) =>
        Pkcs11Token
            .Of(token)
            .Use(
                (_, session) =>
                {
                    var uri = NewUri(token, label);
                    using var mechanism = Pkcs11Module.Factories.MechanismFactory.Create(CKM.CKM_EC_KEY_PAIR_GEN);
                    using var publicTemplate = PublicTemplate(uri, Curves.OidOf(curve));
                    using var privateTemplate = PrivateTemplate(uri);
                    session.GenerateKeyPair(mechanism, publicTemplate, privateTemplate, out var publicKey, out var _);
                    return Read(session, publicKey, uri)
                        ?? throw new PkiException($"The {token.TokenName} has made a key that is not on {curve}.");
                }
            );

    public static TokenKey Import(Pkcs11Uri token, string label, SoftwareKey key) =>
        Pkcs11Token
            .Of(token)
            .Use(
                (_, session) =>
                {
                    var (uri, curve) = (NewUri(token, label), key.PublicKey.PublicKeyParamSet);
                    var length = BigIntegers.GetUnsignedByteLength(key.PublicKey.Parameters.N);
                    using AttributeList privateObject =
                    [
                        .. PrivateTemplate(uri),
                        Attribute.Create(CKA.CKA_EC_PARAMS, curve.GetDerEncoded()),
                        Attribute.Create(CKA.CKA_VALUE, BigIntegers.AsUnsignedByteArray(length, key.PrivateKey.D)),
                    ];
                    using AttributeList publicObject =
                    [
                        .. PublicTemplate(uri, curve),
                        Attribute.Create(
                            CKA.CKA_EC_POINT,
                            new DerOctetString(key.PublicKey.Q.GetEncoded()).GetDerEncoded()
                        ),
                    ];
                    session.CreateObject(privateObject);
                    session.CreateObject(publicObject);
                    return new TokenKey(uri, key.PublicKey);
                }
            );

    public static List<IObjectHandle> Search(ISession session, CKO kind, Pkcs11Uri uri)
    {
        using var template = Template(kind, uri);
        return session.FindAllObjects(template);
    }

    private static Pkcs11Uri NewUri(Pkcs11Uri token, string label) =>
        token with
        {
            KeyLabel = label,
            Id = RandomNumberGenerator.GetHexString(16),
        };

    private static AttributeList Template(CKO kind, Pkcs11Uri uri)
    {
        AttributeList template =
        [
            Attribute.Create(CKA.CKA_CLASS, kind),
            Attribute.Create(CKA.CKA_KEY_TYPE, CKK.CKK_EC),
        ];
        if (uri.KeyLabel is { } label)
        {
            template.Add(Attribute.Create(CKA.CKA_LABEL, label));
        }

        if (uri.Id is { } id)
        {
            template.Add(Attribute.Create(CKA.CKA_ID, Convert.FromHexString(id)));
        }

        return template;
    }

    private static AttributeList PublicTemplate(Pkcs11Uri uri, DerObjectIdentifier curve) =>
        [
            .. Template(CKO.CKO_PUBLIC_KEY, uri),
            Attribute.Create(CKA.CKA_TOKEN, true),
            Attribute.Create(CKA.CKA_VERIFY, true),
            Attribute.Create(CKA.CKA_EC_PARAMS, curve.GetDerEncoded()),
        ];

    private static AttributeList PrivateTemplate(Pkcs11Uri uri) =>
        [
            .. Template(CKO.CKO_PRIVATE_KEY, uri),
            Attribute.Create(CKA.CKA_TOKEN, true),
            Attribute.Create(CKA.CKA_PRIVATE, true),
            Attribute.Create(CKA.CKA_SENSITIVE, true),
            Attribute.Create(CKA.CKA_EXTRACTABLE, false),
            Attribute.Create(CKA.CKA_SIGN, true),
        ];

    /// <returns>Null for a key on a curve that we do not use, which a shared token may well have.</returns>
    private static TokenKey? Read(ISession session, IObjectHandle publicKey, Pkcs11Uri asked)
    {
        var values = session.GetAttributeValue(publicKey, [CKA.CKA_EC_PARAMS, CKA.CKA_EC_POINT, CKA.CKA_ID]);
        var (parameters, point, id) = (
            values[0].GetValueAsByteArray(),
            values[1].GetValueAsByteArray(),
            values[2].GetValueAsByteArray()
        );
        if (Asn1Object.FromByteArray(parameters) is not DerObjectIdentifier oid || Curves.NameOf(oid) is null)
        {
            return null;
        }

        // PKCS#11 wraps the point in an OCTET STRING, and some tokens give it bare.
        var curve = ECNamedCurveTable.GetByOid(oid).Curve;
        var isBare = point.Length == curve.GetAffinePointEncodingLength(compressed: false);
        var decoded = curve.DecodePoint(isBare ? point : Asn1OctetString.GetInstance(point).GetOctets());
        return new(
            id is [_, ..] ? asked with { Id = Convert.ToHexString(id) } : asked,
            new ECPublicKeyParameters("EC", decoded, oid)
        );
    }
}
